//! Safe writing and reading for the binary serde formats. Every write is read back, and no stored
//! length or depth can make a read exhaust the memory or the stack.

use std::fmt::Display;

use serde::Deserializer;
use serde::de::DeserializeOwned;

use super::bounded::{BinaryFormat, Bounded, Budget};
use super::fingerprint::{check_depth, compare};
use super::{Serde, with_short_quote};
use crate::codec::read_back::{Equality, is_faithful};
use crate::error::Quantity;
use crate::{Error, ErrorKind};

/// Encodes a value, and reads it back. If it does not read back equal, the error ends with
/// `advice`.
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
pub(crate) fn read<'de, T: DeserializeOwned, F: BinaryFormat>(
    deserializer: impl Deserializer<'de>,
    length: usize,
) -> Result<T, Error> {
    let budget = Budget::<F>::for_input(length);
    T::deserialize(Bounded::new(deserializer, &budget)).map_err(|error| {
        if let Some(type_name) = budget.asked_for_any() {
            return needs_stored_types(type_name, F::NAME);
        }
        let cause =
            budget.problem().map_or_else(|| with_short_quote(&error.to_string()), String::from);
        Error::malformed(format_args!("the value is not {} of this type: {cause}", F::NAME))
    })
}

/// Returns the error for a type that asks what kind of value comes next, in a format that does not
/// store kinds.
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

/// Refuses any bytes that remain after a complete value.
pub(crate) fn check_end(rest: &[u8]) -> Result<(), Error> {
    if rest.is_empty() {
        return Ok(());
    }
    Err(Error::malformed(format_args!(
        "the value ends with {} left over; it was padded, or holds another type",
        Quantity(rest.len(), "byte"),
    )))
}
