#[derive(mpcol::Column)]
#[column(codec = "delimited", trim = true)]
struct Value(Vec<String>);

fn main() {}
