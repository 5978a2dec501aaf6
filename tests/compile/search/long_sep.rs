use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(codec = "delimited", sep = "; ")]
    tags: Vec<String>,
}

fn main() {
    let _ = Row::COLUMNS.tags.contains("a");
}
