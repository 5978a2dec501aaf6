#[derive(mpcol::Column)]
#[column(codec = "bytes", big_endian, compress = "pco")]
struct Value(Vec<f32>);

fn main() {}
