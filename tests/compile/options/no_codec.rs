#[derive(mpcol::Column)]
#[column(max_len = 8)]
struct Value(Vec<f64>);

fn main() {}
