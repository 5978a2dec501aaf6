#[derive(mpcol::Column)]
#[column(codec = "json", compress = "pco")]
struct Value(Vec<f64>);

fn main() {}
