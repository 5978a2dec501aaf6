#![deny(deprecated)]

#[derive(serde::Deserialize, mpcol::Column)]
#[column(codec = "json")]
#[serde(from = "u8")]
struct Size(u32);

impl From<u8> for Size {
    fn from(size: u8) -> Self {
        Self(size.into())
    }
}

fn main() {}
