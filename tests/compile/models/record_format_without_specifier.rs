#[derive(mpcol::FixedWidth)]
struct Line {
    #[column(max_len = 8, format = "yyyyMMdd")]
    day: chrono::NaiveDate,
}

fn main() {}
