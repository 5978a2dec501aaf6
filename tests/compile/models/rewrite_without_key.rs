use mpcol::rows::Rows;

#[derive(mpcol::Model)]
struct Row {
    id: i64,
}

async fn save(pool: &sqlx::SqlitePool) {
    let _ = Row::rewrite_rows(pool).await;
}

fn main() {}
