#[derive(mpcol::Model)]
struct Row {
    #[column(blob)]
    value: String,
}

fn main() {}
