#![deny(deprecated)]

#[derive(serde::Serialize, mpcol::Element)]
#[serde(rename_all = "snake_case")]
enum State {
    OnHold,
}

fn main() {}
