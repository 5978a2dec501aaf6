use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(primry_key)]
    id: i64,
    #[column(codec = "bytes", max_len = 4)]
    samples: Vec<f64>,
    #[column(codec = "bytes")]
    names: Vec<String>,
    #[column(codec = "json", sep = ',')]
    tags: Vec<String>,
}

async fn run(row: Row, pool: sqlx::SqlitePool) {
    let _ = row.update(&pool).await;
}

fn main() {}
