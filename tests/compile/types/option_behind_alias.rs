type Maybe = Option<Vec<f64>>;

#[derive(mpcol::Column)]
#[column(codec = "json")]
struct Value(Maybe);

fn main() {}
