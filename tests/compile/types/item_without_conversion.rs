#[derive(mpcol::Column)]
#[column(codec = "bytes", item = i64)]
struct Value(Vec<std::time::Duration>);

fn main() {}
