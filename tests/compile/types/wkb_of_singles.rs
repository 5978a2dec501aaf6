#[derive(mpcol::Column)]
#[column(codec = "wkb")]
struct Value(Vec<(f32, f32)>);

fn main() {}
