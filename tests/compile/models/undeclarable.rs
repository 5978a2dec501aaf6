use mpcol::Model;

#[derive(Model)]
struct Row {
    path: std::path::PathBuf,
}

async fn run(pool: sqlx::PgPool) {
    let _ = Row::create_table(&pool).await;
}

fn main() {}
