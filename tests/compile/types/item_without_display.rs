#[derive(mpcol::Column)]
#[column(codec = "delimited", item = "display")]
struct Value(Vec<std::time::Duration>);

fn main() {}
