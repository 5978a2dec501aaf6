struct Point(f64, f64);

#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = 80)]
struct Value(Vec<Point>);

fn main() {}
