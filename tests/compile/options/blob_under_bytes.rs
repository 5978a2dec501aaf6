#[derive(mpcol::Column)]
#[column(codec = "bytes", blob)]
struct Value(Vec<f64>);

fn main() {}
