#[derive(mpcol::Element)]
#[element(rename_all = "snake_case")]
struct Size(u8);

fn main() {}
