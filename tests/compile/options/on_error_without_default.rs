#[derive(mpcol::Model)]
struct Row {
    #[column(codec = "display", on_error = "default")]
    value: std::net::IpAddr,
}

fn main() {}
