#[derive(mpcol::Column)]
#[column(codec = "bytes", with = mpcol::codec::JsonCodec)]
struct Value(Vec<f64>);

fn main() {}
