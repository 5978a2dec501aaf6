use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "bytes")]
    value: Vec<i32>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.contains(&1)
}

fn main() {}
