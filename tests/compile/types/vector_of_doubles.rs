#[derive(mpcol::Column)]
#[column(codec = "vector")]
struct Value(Vec<f64>);

fn main() {}
