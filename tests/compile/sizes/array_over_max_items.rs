#[derive(mpcol::Column)]
#[column(codec = "bytes", max_items = 2)]
struct Value([u8; 3]);

fn main() {}
