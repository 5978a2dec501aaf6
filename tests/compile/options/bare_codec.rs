#[derive(mpcol::Column)]
#[column(codec = bytes)]
struct Value(Vec<f64>);

fn main() {}
