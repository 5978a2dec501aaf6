#[derive(mpcol::Column)]
#[column(json)]
struct Value(Vec<f64>);

fn main() {}
