#[derive(mpcol::Column)]
#[column(codec = "bytes", maxlen = 80, pad)]
struct Value(Vec<f64>);

fn main() {}
