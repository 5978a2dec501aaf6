#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = 8, max_len = 16)]
struct Value(Vec<f64>);

fn main() {}
