#[derive(mpcol::Column)]
#[column(codec = "delimited", part_sep = ';')]
struct Value(Vec<(u8, u8)>);

fn main() {}
