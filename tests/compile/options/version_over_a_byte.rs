#[derive(mpcol::Column)]
#[column(codec = "bytes", version = 256)]
struct Value(Vec<u8>);

fn main() {}
