use mpcol::Model;

#[derive(Model)]
struct Row {
    #[column(with = mpcol::codec::BytesCodec)]
    value: Vec<u8>,
}

fn search() -> mpcol::Search {
    Row::COLUMNS.value.equals(&vec![1])
}

fn main() {}
