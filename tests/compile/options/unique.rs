#[derive(mpcol::Model)]
struct Row {
    #[column(unique)]
    value: i64,
}

fn main() {}
