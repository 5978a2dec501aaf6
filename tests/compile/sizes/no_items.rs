#[derive(mpcol::Column)]
#[column(codec = "json", max_items = 2)]
struct Value(String);

fn main() {}
