#[derive(mpcol::Column)]
#[column(codec = "display", item = "display")]
struct Value(url::Url);

fn main() {}
