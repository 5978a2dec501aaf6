#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Option<Vec<f64>>);

fn main() {}
