#[derive(mpcol::Model)]
struct Row {
    #[column(default)]
    value: i64,
}

fn main() {}
