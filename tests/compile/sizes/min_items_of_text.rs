#[derive(mpcol::Element)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(mpcol::Column)]
#[column(codec = "delimited", counted, max_len = 12, min_items = 3)]
struct Value(Vec<Point>);

fn main() {}
