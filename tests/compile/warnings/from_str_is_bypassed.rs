#![deny(deprecated)]

#[derive(mpcol::Column)]
#[column(codec = "display")]
struct Email(String);

impl std::str::FromStr for Email {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        Ok(Self(text.into()))
    }
}

fn main() {}
