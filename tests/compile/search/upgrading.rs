use mpcol::Model;

#[derive(mpcol::Column)]
#[column(codec = "bytes", version = 2)]
struct Old(Vec<u8>);

#[derive(Model)]
struct Row {
    #[column(codec = "json", upgrade_from = Old)]
    value: Vec<u8>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.count()
}

fn main() {}
