#[derive(mpcol::Model)]
struct Row {
    #[column(codec = "vector", dimensions = 3)]
    value: Vec<f32>,
}

fn main() {}
