use mpcol::Model;

#[derive(Model)]
struct Row {
    wait: std::time::Duration,
}

async fn run(pool: sqlx::PgPool) {
    let _ = Row::create_table(&pool).await;
}

fn main() {}
