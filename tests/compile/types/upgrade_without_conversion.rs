#[derive(mpcol::Column)]
#[column(codec = "bytes", version = 2)]
struct Old(Vec<u8>);

#[derive(mpcol::Column)]
#[column(codec = "bytes", version = 3, upgrade_from = Old)]
struct Value(Vec<u8>);

fn main() {}
