#[derive(mpcol::Column)]
#[column(codec = "delimted", sep = ',')]
struct Value(Vec<f64>);

fn main() {}
