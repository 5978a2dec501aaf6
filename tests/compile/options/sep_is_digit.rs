#[derive(mpcol::Column)]
#[column(codec = "delimited", sep = '0')]
struct Value(Vec<i32>);

fn main() {}
