#[derive(mpcol::Column)]
#[column(codec = "json", or_default)]
struct Value(std::net::IpAddr);

fn main() {}
