#[derive(serde::Serialize, serde::Deserialize, mpcol::Column)]
#[column(codec = "json", transparent = false)]
struct Value {
    size: i64,
}

fn main() {}
