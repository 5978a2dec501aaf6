use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "delimited", compress = "gzip")]
    value: Vec<String>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.contains("a")
}

fn main() {}
