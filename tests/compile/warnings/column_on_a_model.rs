#![deny(deprecated)]

#[derive(mpcol::Model)]
#[column(codec = "json")]
struct Row {
    id: i64,
}

fn main() {}
