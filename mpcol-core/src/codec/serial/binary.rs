//! A binary serde format under mpcol's laws: no write that does not read back, and no read that a
//! stored length or depth can run away with.

use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde::{Deserializer, Serialize};

use super::bounded::{Bounded, Budget, Format};
use super::fingerprint::{check_depth, compare};
use super::with_short_quote;
use crate::codec::read_back::{Equality, is_faithful};
use crate::error::Quantity;
use crate::{Error, ErrorKind};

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

/// Encodes a value, and reads it back. `advice` is for a value that does not come back equal.
pub(crate) fn write<T: Serde, E: Display>(
    value: &T,
    equality: Equality<T>,
    encode: impl FnOnce(&T) -> Result<Vec<u8>, E>,
    decode: impl FnOnce(&[u8]) -> Result<T, Error>,
    advice: &str,
) -> Result<Vec<u8>, Error> {
    let refuse = |cause: &dyn Display| {
        Error::lossy(format_args!("the value would not read back equal ({cause}); {advice}"))
    };
    // A deeper value would overflow the encoder's stack.
    check_depth(value)?;
    let bytes = encode(value).map_err(|error| refuse(&error))?;
    let read = decode(&bytes).map_err(|error| match error.kind() {
        ErrorKind::Lossy => error,
        _ => refuse(&error.message()),
    })?;
    if is_faithful(value, &read, equality, || compare(value, &read)) {
        Ok(bytes)
    } else {
        Err(refuse(&"it reads as another value"))
    }
}

/// Reads a value from an input of `length` bytes.
pub(crate) fn read<'de, T: DeserializeOwned, F: Format>(
    deserializer: impl Deserializer<'de>,
    length: usize,
) -> Result<T, Error> {
    let budget = Budget::<F>::for_input(length);
    T::deserialize(Bounded::new(deserializer, &budget)).map_err(|error| {
        if let Some(type_name) = budget.asked_for_any() {
            return needs_stored_types(type_name, F::NAME);
        }
        let cause =
            budget.complaint().map_or_else(|| with_short_quote(&error.to_string()), String::from);
        Error::malformed(format_args!("the value is not {} of this type: {cause}", F::NAME))
    })
}

/// Returns the error for a type that asks what kind of value comes next, in a format that cannot say.
fn needs_stored_types(type_name: &str, format: &str) -> Error {
    let path = type_name.split('<').next().unwrap_or_default();
    let subject = match (path.split("::").next(), path.rsplit("::").next()) {
        (Some("serde" | "serde_core"), _) => "a type with `tag`, `untagged` or `flatten`".into(),
        (Some(package), Some(name)) => format!("`{package}::{name}`"),
        _ => format!("`{path}`"),
    };
    Error::lossy(format_args!(
        "the value would not read back: {subject} asks the format what kind of value is stored, \
         and {format} does not store that; use `codec = \"msgpack\"` or `\"json\"`"
    ))
}

/// Refuses what follows a whole value.
pub(crate) fn check_end(rest: &[u8]) -> Result<(), Error> {
    if rest.is_empty() {
        return Ok(());
    }
    Err(Error::malformed(format_args!(
        "the value ends with {} left over; it was padded, or holds another type",
        Quantity(rest.len(), "byte"),
    )))
}
