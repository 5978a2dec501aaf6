#[derive(mpcol::Column)]
#[column(codec = "array")]
struct Value(Vec<u64>);

fn main() {}
