#[derive(mpcol::Model)]
struct Inner {
    id: i64,
}

#[derive(mpcol::Model)]
struct Row {
    #[sqlx(flatten)]
    #[column(max_len = 5)]
    inner: Inner,
}

fn main() {}
