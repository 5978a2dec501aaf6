use mpcol::Model;

#[derive(Model)]
struct Row {
    id: i64,
}

async fn run(row: Row, pool: sqlx::SqlitePool) {
    let _ = row.update(&pool).await;
}

fn main() {}
