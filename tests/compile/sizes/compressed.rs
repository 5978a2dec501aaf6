#[derive(mpcol::Column)]
#[column(codec = "bytes", compress = "gzip", max_len = 16)]
struct Value(Vec<u8>);

fn main() {}
