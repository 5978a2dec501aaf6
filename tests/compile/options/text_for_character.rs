#[derive(mpcol::Column)]
#[column(codec = "delimited", decimal = ",")]
struct Value(Vec<f64>);

fn main() {}
