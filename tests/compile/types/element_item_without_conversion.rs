#[derive(mpcol::Element)]
struct Peer {
    #[element(item = u16)]
    host: std::net::IpAddr,
}

#[derive(mpcol::Column)]
#[column(codec = "delimited")]
struct Peers(Vec<Peer>);

fn main() {}
