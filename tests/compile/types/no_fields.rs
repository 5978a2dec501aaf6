#[derive(mpcol::Element)]
struct Unit;

#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<Unit>);

fn main() {}
