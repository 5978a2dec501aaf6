#[derive(mpcol::Column)]
struct Value(#[column(codec = "bytes")] Vec<f64>);

fn main() {}
