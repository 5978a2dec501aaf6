#[derive(mpcol::Column)]
#[column(codec = "delimited", on_error = "skip")]
struct Value(Vec<(f64, f64)>);

fn main() {}
