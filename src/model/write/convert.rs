//! Converts a `#[sqlx(try_from = "…")]` field back to its column's type.

use std::any::type_name;

use mpcol_core::Violations;

use crate::{Error, ErrorKind};

/// A `#[sqlx(try_from = "S")]` field that can be written.
#[diagnostic::on_unimplemented(
    message = "a `try_from` field of type `{Self}` cannot be converted back to `{S}`, so the \
               model cannot be written",
    label = "implement `Clone` for `{Self}`, and `From<{Self}>` or `TryFrom<{Self}>` for `{S}`"
)]
pub trait WritesBack<S> {
    /// The value as its column's type.
    fn write_back(&self) -> Result<S, Error>;
}

pub(crate) type WriteBack<T, S> = fn(&T) -> Result<S, Error>;

#[diagnostic::do_not_recommend]
impl<S, T: Clone + TryInto<S>> WritesBack<S> for T {
    fn write_back(&self) -> Result<S, Error> {
        self.clone().try_into().map_err(|_| {
            let column = type_name::<S>();
            Error::new(
                ErrorKind::Lossy,
                format_args!(
                    "the value does not convert to `{column}`, its `try_from` type; change it, or \
                     widen that type"
                ),
            )
        })
    }
}

/// The names of a struct and of its field.
pub(super) type Place = (&'static str, &'static str);

/// Names the field in the error of a conversion.
pub(super) fn written_back<S>(result: Result<S, Error>, (owner, field): Place) -> Result<S, Error> {
    result.map_err(|error| error.within(owner, Some(field)))
}

/// Validates a `try_from` field as its column's type, if it can be converted back at all.
pub fn with_written_back<T, S>(
    write_back: Option<WriteBack<T, S>>,
    value: &T,
    place: Place,
    violations: &mut Violations,
    validate: impl FnOnce(&S, &mut Violations),
) {
    match write_back.map(|write_back| written_back(write_back(value), place)) {
        Some(Ok(converted)) => validate(&converted, violations),
        Some(refused) => violations.note(refused),
        None => {}
    }
}
