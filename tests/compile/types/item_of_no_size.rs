#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<[f64; 0]>);

fn main() {}
