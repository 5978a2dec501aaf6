#[derive(mpcol::Element)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = 8)]
struct Value(Vec<Point>);

fn main() {}
