#[derive(mpcol::Column)]
#[column(codec = "bytes", version = 2)]
struct Old(Vec<u8>);

impl From<Old> for Value {
    fn from(old: Old) -> Self {
        Self(old.0)
    }
}

#[derive(mpcol::Column)]
#[column(codec = "bytes", upgrade_from = Old)]
struct Value(Vec<u8>);

fn main() {}
