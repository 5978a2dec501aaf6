#[derive(mpcol::Column)]
#[column(codec = "json", min_items = 5, max_items = 2)]
struct Value(Vec<u8>);

fn main() {}
