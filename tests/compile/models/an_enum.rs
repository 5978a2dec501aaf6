#[derive(mpcol::Model)]
enum Row {
    A,
}

fn main() {}
