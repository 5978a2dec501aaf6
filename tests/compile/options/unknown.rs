#[derive(mpcol::Column)]
#[column(codec = "bytes", zebra)]
struct Value(Vec<f64>);

fn main() {}
