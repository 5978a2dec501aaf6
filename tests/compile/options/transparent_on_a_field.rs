#[derive(mpcol::Model)]
struct Row {
    #[column(codec = "json", transparent)]
    value: Vec<i64>,
}

fn main() {}
