#[derive(mpcol::FixedWidth)]
struct Row {
    #[column(max_len = 1)]
    active: bool,
}

fn main() {}
