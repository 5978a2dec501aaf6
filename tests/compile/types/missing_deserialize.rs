#[derive(serde::Serialize)]
struct Notes;

#[derive(mpcol::Column)]
#[column(codec = "json")]
struct Value(Notes);

fn main() {}
