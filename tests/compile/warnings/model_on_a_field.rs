#![deny(deprecated)]

#[derive(mpcol::Model)]
struct Row {
    #[model(primary_key)]
    id: i64,
}

fn main() {}
