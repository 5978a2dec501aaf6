#[derive(mpcol::FixedWidth)]
struct Row {
    name: String,
}

fn main() {}
