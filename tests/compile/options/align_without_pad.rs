#[derive(mpcol::Column)]
#[column(codec = "delimited", max_len = 9, align = "right")]
struct Value(Vec<f64>);

fn main() {}
