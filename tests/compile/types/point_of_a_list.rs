#[derive(mpcol::Column)]
#[column(codec = "wkb", shape = "point")]
struct Value(Vec<[f64; 2]>);

fn main() {}
