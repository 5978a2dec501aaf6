//! What the codecs that go through serde share.

#[cfg(any(feature = "msgpack", feature = "postcard"))]
pub(super) mod binary;
#[cfg(any(feature = "msgpack", feature = "postcard"))]
pub(super) mod bounded;
#[cfg(any(feature = "json", feature = "msgpack"))]
pub(super) mod document;
#[cfg(any(feature = "msgpack", feature = "postcard"))]
mod fingerprint;
#[cfg(any(feature = "json", feature = "msgpack"))]
mod loss;
#[cfg(any(feature = "json", feature = "msgpack"))]
mod merge;
#[cfg(any(feature = "json", feature = "msgpack"))]
mod pairing;
#[cfg(any(feature = "json", feature = "msgpack"))]
pub(super) mod tree;

use crate::error::Excerpt;

/// Cuts the data out of a message of serde's, which quotes it whole.
pub(super) fn with_short_quote(message: &str) -> String {
    let cut = || {
        let start = message.find(['"', '`'])?;
        let end = [", expected", ", there are no", " at line "]
            .iter()
            .find_map(|tail| message.rfind(tail))?;
        let data = message.get(start..end).filter(|data| data.chars().count() > 34)?;
        Some(format!("{}{}{}", message.get(..start)?, Excerpt(data.get(1..)?), message.get(end..)?))
    };
    cut().unwrap_or_else(|| message.to_owned())
}
