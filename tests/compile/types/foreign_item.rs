#[derive(mpcol::Column)]
#[column(codec = "delimited")]
struct Value(Vec<url::Url>);

fn main() {}
