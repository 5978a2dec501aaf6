#[derive(mpcol::Model)]
struct Row {
    #[sqlx(defualt)]
    id: i64,
}

fn main() {}
