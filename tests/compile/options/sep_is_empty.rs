#[derive(mpcol::Column)]
#[column(codec = "delimited", sep = "")]
struct Value(Vec<u8>);

fn main() {}
