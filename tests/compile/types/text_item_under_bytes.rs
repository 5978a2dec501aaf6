#[derive(mpcol::Column)]
#[column(codec = "bytes", item = "display")]
struct Value(Vec<url::Url>);

fn main() {}
