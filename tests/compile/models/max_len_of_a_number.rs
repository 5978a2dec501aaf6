#[derive(mpcol::Model)]
struct Row {
    #[column(max_len = 5)]
    id: i64,
}

fn main() {}
