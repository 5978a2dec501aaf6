#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<usize>);

fn main() {}
