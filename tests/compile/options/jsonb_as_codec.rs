#[derive(mpcol::Model)]
struct Row {
    #[column(codec = "jsonb")]
    value: Vec<f32>,
}

fn main() {}
