#[derive(mpcol::Column)]
#[column(codec = "array", max_len = 80, pad)]
struct Value(Vec<i32>);

fn main() {}
