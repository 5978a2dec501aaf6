use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "json")]
    value: Vec<String>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.part("en")
}

fn main() {}
