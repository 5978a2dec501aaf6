#[derive(mpcol::Column)]
#[column(codec = "delimited", wrap, counted)]
struct Value(Vec<u8>);

fn main() {}
