type Maybe = Option<Vec<f64>>;

#[derive(mpcol::Model)]
struct Row {
    #[column(codec = "bytes")]
    samples: Maybe,
}

fn main() {}
