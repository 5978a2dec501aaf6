use mpcol::Model;

#[derive(Model)]
struct Row {
    tags: Vec<String>,
}

async fn run(row: Row, pool: sqlx::SqlitePool) {
    let _ = row.insert(&pool).await;
}

fn main() {}
