#[derive(mpcol::Column)]
#[column(codec = "json", version = 1)]
struct Value(Vec<u8>);

fn main() {}
