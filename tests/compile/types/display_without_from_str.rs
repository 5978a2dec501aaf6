use std::fmt;

#[derive(mpcol::Element)]
#[element(display)]
struct Host;

impl fmt::Display for Host {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("host")
    }
}

fn main() {}
