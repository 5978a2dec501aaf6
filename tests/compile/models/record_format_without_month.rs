#[derive(mpcol::FixedWidth)]
struct Line {
    #[column(max_len = 8, format = "%Y%M%d")]
    day: chrono::NaiveDate,
}

fn main() {}
