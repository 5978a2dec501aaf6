#[derive(mpcol::Column)]
#[column(codec = "delimited", sep = '"')]
struct Value(Vec<String>);

fn main() {}
