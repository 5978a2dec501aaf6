#[derive(mpcol::Element)]
enum Color {
    Red = 1,
}

#[derive(mpcol::Column)]
#[column(codec = "flags")]
struct Value(Vec<Color>);

fn main() {}
