#[derive(mpcol::Model)]
struct Row {
    #[column(auto_increment)]
    value: i64,
}

fn main() {}
