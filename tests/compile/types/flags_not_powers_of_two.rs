#[derive(PartialEq, Eq, PartialOrd, Ord, mpcol::Element)]
enum Color {
    Red,
    Green,
}

#[derive(mpcol::Column)]
#[column(codec = "flags")]
struct Value(std::collections::BTreeSet<Color>);

fn main() {}
