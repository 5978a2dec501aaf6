use mpcol::Model;

struct Point(f64, f64);

#[derive(Model)]
struct Row {
    #[column(codec = "bytes")]
    points: Option<Vec<Point>>,
}

async fn run(row: Row, pool: sqlx::SqlitePool) {
    let _ = row.insert(&pool).await;
}

fn main() {}
