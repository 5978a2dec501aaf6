#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = 80, min_items = 10, pad, version = 1)]
struct Value(Vec<f64>);

fn main() {}
