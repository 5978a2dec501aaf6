#[derive(mpcol::Column)]
#[column(codec = "array")]
struct Value(Vec<(i32, String)>);

fn main() {}
