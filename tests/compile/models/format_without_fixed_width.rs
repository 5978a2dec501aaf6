#[derive(mpcol::Model)]
struct Row {
    #[column(format = "%Y")]
    day: chrono::NaiveDate,
}

fn main() {}
