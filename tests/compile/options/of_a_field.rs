#[derive(mpcol::Column)]
#[column(codec = "bytes", primary_key)]
struct Value(Vec<f64>);

fn main() {}
