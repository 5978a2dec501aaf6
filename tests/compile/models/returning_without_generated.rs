use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(primary_key)]
    id: i64,
}

async fn run(row: Row, pool: sqlx::SqlitePool) {
    let _ = row.insert_returning_id(&pool).await;
}

fn main() {}
