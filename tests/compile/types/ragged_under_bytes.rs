#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<Vec<f64>>);

fn main() {}
