#[derive(mpcol::Column)]
#[column(codec = "json", on_error = "skip")]
struct Value(Vec<f64>);

fn main() {}
