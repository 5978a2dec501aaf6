#[derive(mpcol::Element)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(mpcol::Column)]
#[column(codec = "xml")]
struct Value(Vec<Point>);

fn main() {}
