//! A binary serde format under mpcol's laws: no write that does not read back, and no read that a
//! stored length or depth can run away with.

use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde::{Deserializer, Serialize};

use super::bounded::{Bounded, Budget};
use super::fingerprint::fingerprint;
use super::with_short_quote;
use crate::Error;
use crate::error::Figure;

/// `Serialize` and `Deserialize` as one bound, so that a type with neither gives one error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` needs serde's `Serialize` and `Deserialize` to be stored by this codec",
    label = "cannot be written and read by serde",
    note = "put `#[derive(serde::Serialize, serde::Deserialize)]` on each type of your own in \
            `{Self}`"
)]
pub trait Serde: Serialize + DeserializeOwned {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned> Serde for T {}

/// Encodes a value, and reads it back. `advice` is for one that does not come back alike.
pub(crate) fn write<T: Serde, E: Display>(
    value: &T,
    encode: impl FnOnce(&T) -> Result<Vec<u8>, E>,
    decode: impl FnOnce(&[u8]) -> Result<T, Error>,
    advice: &str,
) -> Result<Vec<u8>, Error> {
    let refuse = |cause: &dyn Display| {
        Error::lossy(format_args!("the value would not read back equal ({cause}); {advice}"))
    };
    // This comes first, as it stops at a depth that would overflow the encoder's stack.
    let before = fingerprint(value)?;
    let bytes = encode(value).map_err(|error| refuse(&error))?;
    let read = decode(&bytes).map_err(|error| refuse(&error.message()))?;
    if fingerprint(&read)? == before {
        Ok(bytes)
    } else {
        Err(refuse(&"it reads as another value"))
    }
}

/// Reads a value in the format `name` from an input of so many bytes.
pub(crate) fn read<'de, T: DeserializeOwned>(
    deserializer: impl Deserializer<'de>,
    length: usize,
    name: &str,
) -> Result<T, Error> {
    let budget = Budget::for_input(length);
    T::deserialize(Bounded::new(deserializer, &budget)).map_err(|error| {
        let cause =
            budget.complaint().map_or_else(|| with_short_quote(&error.to_string()), String::from);
        Error::malformed(format_args!("the value is not {name} of this type: {cause}"))
    })
}

/// Refuses what follows a whole value.
pub(crate) fn check_end(rest: &[u8]) -> Result<(), Error> {
    if rest.is_empty() {
        return Ok(());
    }
    Err(Error::malformed(format_args!(
        "the value ends with {} left over; it was padded, or holds another type",
        Figure(rest.len(), "byte"),
    )))
}
