//! Code that the serde codecs share: `json`, `msgpack` and `postcard`.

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

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::Excerpt;

/// `Serialize` and `Deserialize` as one bound, so that a type with neither causes only one error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` needs serde's `Serialize` and `Deserialize` to be stored by this codec",
    label = "cannot be written and read by serde",
    note = "put `#[derive(serde::Serialize, serde::Deserialize)]` on each type of your own in \
            `{Self}`"
)]
pub trait Serde: Serialize + DeserializeOwned {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned> Serde for T {}

/// Shortens the data that is quoted in a serde error message. serde quotes it in full, however long
/// it is.
pub(super) fn with_short_quote(message: &str) -> String {
    let shortened = || {
        let start = message.find(['"', '`'])?;
        let end = [", expected", ", there are no", " at line "]
            .iter()
            .find_map(|tail| message.rfind(tail))?;
        let data = message.get(start..end).filter(|data| data.chars().count() > 34)?;
        Some(format!("{}{}{}", message.get(..start)?, Excerpt(data.get(1..)?), message.get(end..)?))
    };
    shortened().unwrap_or_else(|| message.to_owned())
}
