#[derive(mpcol::Element)]
enum Color {
    Red,
    #[element(alias = "Red")]
    Pink,
}

#[derive(mpcol::Column)]
#[column(codec = "delimited")]
struct Value(Vec<Color>);

fn main() {}
