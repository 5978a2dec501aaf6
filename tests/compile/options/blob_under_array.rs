#[derive(mpcol::Column)]
#[column(codec = "array", blob)]
struct Value(Vec<f64>);

fn main() {}
