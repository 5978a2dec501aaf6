#[derive(mpcol::Element)]
struct Span {
    start: usize,
    length: u32,
}

#[derive(mpcol::Column)]
#[column(codec = "bytes", max_len = 80)]
struct Value(Vec<Span>);

fn main() {}
