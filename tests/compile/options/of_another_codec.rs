#[derive(mpcol::Column)]
#[column(codec = "bytes", sep = ',')]
struct Value(Vec<f64>);

fn main() {}
