#[derive(mpcol::FixedWidth, mpcol::Model)]
struct Row {
    #[column(max_lne = 8)]
    name: String,
}

fn main() {}
