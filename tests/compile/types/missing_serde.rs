struct Notes;

#[derive(mpcol::Column)]
#[column(codec = "json")]
struct Value(Vec<Notes>);

fn main() {}
