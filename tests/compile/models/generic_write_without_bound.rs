async fn save<M: mpcol::Model>(row: &M, pool: &sqlx::SqlitePool) {
    row.insert(pool).await.unwrap();
}

fn main() {}
