#[derive(mpcol::Model)]
struct Row {
    #[column(primary_key, codec = "json", on_error = "default")]
    value: Vec<i64>,
}

fn main() {}
