#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = 80)]
struct Value([f64; 11]);

fn main() {}
