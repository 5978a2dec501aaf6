#[derive(mpcol::Model)]
struct Row {
    #[sqlx(json)]
    #[column(or_default)]
    tags: Vec<String>,
}

fn main() {}
