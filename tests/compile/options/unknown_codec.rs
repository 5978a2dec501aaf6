#[derive(mpcol::Column)]
#[column(codec = "bincode")]
struct Value(Vec<u8>);

fn main() {}
