#[derive(mpcol::Column)]
#[column(codec = "delimited", sep = ',', decimal = ',')]
struct Value(Vec<f64>);

fn main() {}
