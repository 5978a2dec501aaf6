#[derive(mpcol::Column)]
#[column(codec = "display")]
struct Value(Vec<u8>);

fn main() {}
