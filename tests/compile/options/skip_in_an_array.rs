#[derive(mpcol::Column)]
#[column(codec = "delimited", on_error = "skip")]
struct Value([f64; 2]);

fn main() {}
