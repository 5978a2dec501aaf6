#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<Option<f64>>);

fn main() {}
