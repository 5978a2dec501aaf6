struct Plain;

#[derive(mpcol::Column)]
#[column(codec = "msgpack")]
struct Value(Plain);

fn main() {}
