use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "delimited")]
    value: Vec<i32>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.contains("a")
}

fn main() {}
