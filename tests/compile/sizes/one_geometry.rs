#[derive(mpcol::Element)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(mpcol::Column)]
#[column(codec = "wkb", max_len = 25)]
struct Value(Vec<Point>);

fn main() {}
