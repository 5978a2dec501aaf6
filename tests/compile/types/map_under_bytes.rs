#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(std::collections::BTreeMap<u8, u8>);

fn main() {}
