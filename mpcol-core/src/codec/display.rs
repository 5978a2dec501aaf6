//! `codec = "display"`: the whole value as text, through `Display` and `FromStr`.

use std::fmt::{Display, Write};
use std::str::FromStr;

use super::read_back::{Equality, StoredForms, is_faithful};
use super::{ColumnCodec, Shape};
use crate::Error;
use crate::element::from_str_error;
use crate::error::Excerpt;
use crate::native::Target;
use crate::stored::Value;

/// `codec = "display"`: the whole value as text, through `Display` and `FromStr`.
///
/// `DisplayCodec<false>` is for a type whose `FromStr` error has no `Display`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct DisplayCodec<const SHOWS_CAUSE: bool = true>;

/// An error from a user's conversion. `IS_SHOWN` says whether the error implements `Display`.
pub trait Cause<const IS_SHOWN: bool> {
    /// Returns the error's message, or a fixed text if the error has no `Display`.
    fn error_message(&self) -> String;
}

impl<E: Display> Cause<true> for E {
    fn error_message(&self) -> String {
        self.to_string()
    }
}

impl<E> Cause<false> for E {
    fn error_message(&self) -> String {
        "its type refuses it".into()
    }
}

/// `Display` and `FromStr` as one bound, so that a type with neither causes only one error.
#[diagnostic::on_unimplemented(
    message = "`{Self}` needs `Display` and `FromStr` to be stored through them",
    label = "implement both for `{Self}`",
    note = "for a list of such items, write `codec = \"delimited\", item = \"display\"`"
)]
pub trait Displayed<const SHOWS_CAUSE: bool>: Sized {
    /// Returns what `Display` prints. Fails if `FromStr` would not turn that text back into the
    /// value.
    fn to_text(&self, equality: Equality<Self>) -> Result<String, Error>;
    /// Parses a text with `FromStr`.
    fn from_text(text: &str) -> Result<Self, Error>;
}

#[diagnostic::do_not_recommend]
impl<T, const SHOWS_CAUSE: bool> Displayed<SHOWS_CAUSE> for T
where
    T: Display + FromStr<Err: Cause<SHOWS_CAUSE>>,
{
    fn to_text(&self, equality: Equality<T>) -> Result<String, Error> {
        display_checked(self, equality, |text| {
            text.parse().map_err(|error: T::Err| error.error_message())
        })
    }

    fn from_text(text: &str) -> Result<Self, Error> {
        text.parse()
            .map_err(|error: T::Err| from_str_error(text, short_name::<T>(), error.error_message()))
    }
}

/// Returns what `Display` prints. Fails if `parse` would not turn that text back into the value.
pub(crate) fn display_checked<T: Display>(
    value: &T,
    equality: Equality<T>,
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Result<String, Error> {
    let display = |value: &T| {
        let mut text = String::new();
        write!(text, "{value}")
            .map(|()| text)
            .map_err(|_| Error::custom("the value's `Display` failed"))
    };
    let text = display(value)?;
    let problem = match parse(&text) {
        Ok(read)
            if is_faithful(value, &read, equality, || {
                StoredForms::alike_if(display(&read).as_ref() == Ok(&text))
            }) =>
        {
            return Ok(text);
        }
        Ok(_) => "reads as another value".into(),
        Err(cause) => format!("refuses ({})", cause.replace(&text, "…")),
    };
    Err(Error::lossy(format_args!(
        "the value would not read back equal: `Display` prints {}, which the `FromStr` of {} \
         {problem}; make the two agree, or use another codec",
        Excerpt(&text),
        short_name::<T>(),
    )))
}

/// Returns a type's name without its path and its generic arguments.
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
        value.to_text(None)
    }

    fn encode_comparing(
        &self,
        value: &T,
        _: Target,
        equality: Equality<T>,
    ) -> Result<Value, Error> {
        value.to_text(equality).map(Value::Text)
    }

    fn decode(&self, text: &str) -> Result<T, Error> {
        T::from_text(text)
    }
}
