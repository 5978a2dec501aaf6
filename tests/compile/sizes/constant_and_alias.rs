#[derive(mpcol::Element)]
struct Point {
    x: f64,
    y: f64,
}

const HALF: usize = 60;
type Corners = [(Point, Point); 4];

#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = 2 * HALF)]
struct Value(Corners);

fn main() {}
