#[derive(Default)]
struct Mine;

#[derive(mpcol::Column)]
#[column(with = Mine)]
struct Value(Vec<u8>);

fn main() {}
