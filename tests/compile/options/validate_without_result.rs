fn check(_: &i64) -> bool {
    true
}

#[derive(mpcol::Model)]
struct Row {
    #[column(validate = check)]
    value: i64,
}

fn main() {}
