#[derive(mpcol::Model)]
struct Row {
    id: i64,
    #[column(rename = "id")]
    key: i64,
}

fn main() {}
