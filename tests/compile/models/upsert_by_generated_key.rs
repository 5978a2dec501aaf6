use mpcol::rows::Rows;

#[derive(mpcol::Model)]
struct Row {
    #[column(primary_key, generated)]
    id: i64,
}

async fn save(row: &Row, pool: &sqlx::SqlitePool) {
    let _ = row.upsert(pool).await;
}

fn main() {}
