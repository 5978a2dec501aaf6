#[derive(mpcol::Model)]
struct Row {
    #[column(on_error = "default")]
    value: i64,
}

fn main() {}
