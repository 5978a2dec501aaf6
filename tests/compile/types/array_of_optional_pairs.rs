#[derive(mpcol::Column)]
#[column(codec = "array")]
struct Value(Vec<Option<[f64; 2]>>);

fn main() {}
