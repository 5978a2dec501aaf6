#[derive(mpcol::Column)]
#[column(codec = "vector", compress = "gzip")]
struct Value(Vec<f32>);

fn main() {}
