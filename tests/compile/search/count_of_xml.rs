use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "xml")]
    value: Vec<i32>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.count()
}

fn main() {}
