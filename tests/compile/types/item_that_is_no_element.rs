#[derive(mpcol::Column)]
#[column(codec = "delimited", item = std::net::Ipv4Addr)]
struct Value(Vec<u32>);

fn main() {}
