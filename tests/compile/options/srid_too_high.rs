#[derive(mpcol::Column)]
#[column(codec = "wkb", srid = 1_000_000)]
struct Value(Vec<[f64; 2]>);

fn main() {}
