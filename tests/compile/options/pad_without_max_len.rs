#[derive(mpcol::Column)]
#[column(codec = "bytes", pad)]
struct Value(Vec<f64>);

fn main() {}
