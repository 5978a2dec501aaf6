#[derive(mpcol::Element)]
enum Shape {
    Dot,
    Circle(f64),
}

#[derive(mpcol::Column)]
#[column(codec = "delimited")]
struct Value(Vec<Shape>);

fn main() {}
