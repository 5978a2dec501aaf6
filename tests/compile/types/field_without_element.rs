struct Size(u8);

#[derive(mpcol::Element)]
struct Shape {
    size: Size,
}

#[derive(mpcol::Column)]
#[column(codec = "delimited")]
struct Value(Vec<Shape>);

fn main() {}
