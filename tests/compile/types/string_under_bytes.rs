#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<String>);

fn main() {}
