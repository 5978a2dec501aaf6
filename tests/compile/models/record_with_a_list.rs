#[derive(mpcol::FixedWidth)]
struct Row {
    #[column(max_len = 8)]
    samples: Vec<u8>,
}

fn main() {}
