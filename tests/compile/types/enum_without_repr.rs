#[derive(mpcol::Element)]
enum Color {
    Red,
}

#[derive(mpcol::Column)]
#[column(codec = "bytes")]
struct Value(Vec<Color>);

fn main() {}
