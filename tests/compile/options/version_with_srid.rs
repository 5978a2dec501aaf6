#[derive(mpcol::Column)]
#[column(codec = "wkb", srid = 4326, version = 1)]
struct Value(Vec<[f64; 2]>);

fn main() {}
