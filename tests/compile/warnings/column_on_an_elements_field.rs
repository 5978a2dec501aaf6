#![deny(deprecated)]

#[derive(mpcol::Element)]
struct Point {
    x: f64,
    #[column(skip)]
    y: f64,
}

fn main() {}
