use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "delimited")]
    value: Vec<f64>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.contains(&1.0)
}

fn main() {}
