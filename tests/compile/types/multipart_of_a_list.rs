#[derive(mpcol::Column)]
#[column(codec = "multipart")]
struct Value(Vec<String>);

fn main() {}
