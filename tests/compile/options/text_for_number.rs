#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = "80")]
struct Value(Vec<f64>);

fn main() {}
