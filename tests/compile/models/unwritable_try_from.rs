use mpcol::Model;

struct Id(i64);

impl From<i64> for Id {
    fn from(id: i64) -> Self {
        Self(id)
    }
}

#[derive(Model)]
struct Row {
    #[sqlx(try_from = "i64")]
    id: Id,
}

async fn run(row: Row, pool: sqlx::SqlitePool) {
    let _ = row.insert(&pool).await;
}

fn main() {}
