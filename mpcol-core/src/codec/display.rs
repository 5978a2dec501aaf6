//! `codec = "display"`: the whole value as text, through `Display` and `FromStr`.

use std::fmt::{Display, Write};
use std::str::FromStr;

use super::{ColumnCodec, Shape};
use crate::Error;
use crate::element::unparsed;

/// `codec = "display"`: the whole value as text, through `Display` and `FromStr`.
///
/// `DisplayCodec<false>` is for a type whose `FromStr` error has no `Display`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DisplayCodec<const SHOWS_CAUSE: bool = true>;

/// A user's error, which is shown if it can be.
pub trait Cause<const IS_SHOWN: bool> {
    /// What to say of it.
    fn describe(&self) -> String;
}

impl<E: Display> Cause<true> for E {
    fn describe(&self) -> String {
        self.to_string()
    }
}

impl<E> Cause<false> for E {
    fn describe(&self) -> String {
        "its type refuses it".into()
    }
}

/// `Display` and `FromStr` as one bound, so that a type with neither gives one error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` needs `Display` and `FromStr` to be stored through them",
    label = "implement both for `{Self}`",
    note = "for a list of such items, write `codec = \"delimited\", item = \"display\"`"
)]
pub trait Displayed<const SHOWS_CAUSE: bool>: Sized {
    /// What `Display` gives.
    fn to_text(&self) -> Result<String, Error>;
    /// What `FromStr` gives.
    fn from_text(text: &str) -> Result<Self, Error>;
}

#[diagnostic::do_not_recommend]
impl<T, const SHOWS_CAUSE: bool> Displayed<SHOWS_CAUSE> for T
where
    T: Display + FromStr<Err: Cause<SHOWS_CAUSE>>,
{
    fn to_text(&self) -> Result<String, Error> {
        let mut text = String::new();
        write!(text, "{self}").map_err(|_| Error::custom("the value's `Display` failed"))?;
        Ok(text)
    }

    fn from_text(text: &str) -> Result<Self, Error> {
        text.parse().map_err(|error: T::Err| unparsed(text, short_name::<T>(), error.describe()))
    }
}

/// A type's name without its path and its arguments.
pub(super) fn short_name<T>() -> &'static str {
    let path = std::any::type_name::<T>().split('<').next().unwrap_or_default();
    path.rsplit("::").next().unwrap_or_default()
}

impl<T: Displayed<SHOWS_CAUSE>, const SHOWS_CAUSE: bool> ColumnCodec<T>
    for DisplayCodec<SHOWS_CAUSE>
{
    type Stored = String;
    const SHAPE: Shape = Shape::named("display");

    fn encode(&self, value: &T) -> Result<String, Error> {
        value.to_text()
    }

    fn decode(&self, text: &str) -> Result<T, Error> {
        T::from_text(text)
    }
}
