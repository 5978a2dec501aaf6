#[derive(mpcol::Column)]
#[column(codec = "delimited", sep = '.')]
struct Value(Vec<f64>);

fn main() {}
