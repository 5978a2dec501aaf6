#[derive(mpcol::Column)]
#[column(codec = "json", jsonb, blob)]
struct Value(Vec<f64>);

fn main() {}
