#[derive(mpcol::Column)]
#[column(codec = "delimited")]
struct Value(Vec<Vec<f64>>);

fn main() {}
