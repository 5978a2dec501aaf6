#[derive(mpcol::FixedWidth)]
struct Row {
    #[column(max_len = 8, format = "%Y")]
    year: u16,
}

fn main() {}
