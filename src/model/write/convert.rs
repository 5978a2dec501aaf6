//! Converts a `#[sqlx(try_from = "…")]` field back to its `try_from` type, so that it can be
//! written.

use std::any::type_name;

use mpcol_core::Violations;

use mpcol_core::codec::read_back::{StoredForms, is_faithful};

use crate::{Error, ErrorKind};

/// A `#[sqlx(try_from = "S")]` field that can be written.
#[diagnostic::on_unimplemented(
    message = "a `try_from` field of type `{Self}` cannot be converted back to `{S}`, so the \
               model cannot be written",
    label = "implement `Clone` for `{Self}`, and `From<{Self}>` or `TryFrom<{Self}>` for `{S}`"
)]
pub trait WritesBack<S> {
    /// Converts the value to its `try_from` type.
    fn write_back(&self) -> Result<S, Error>;
}

pub(crate) type WriteBack<T, S> = fn(&T) -> Result<S, Error>;

#[diagnostic::do_not_recommend]
impl<S, T: Clone + TryInto<S>> WritesBack<S> for T {
    fn write_back(&self) -> Result<S, Error> {
        self.clone().try_into().map_err(|_| {
            let target = type_name::<S>();
            Error::new(
                ErrorKind::Lossy,
                format_args!(
                    "the value does not convert to `{target}`, its `try_from` type; change it, or \
                     widen that type"
                ),
            )
        })
    }
}

/// Returns whether a value is equal after a conversion to `S` and back. It returns `true` for a
/// value that does not convert to `S`, because that failure is reported separately.
pub(crate) fn converts_back_equal<T: PartialEq + TryFrom<S> + WritesBack<S>, S>(value: &T) -> bool {
    let Ok(converted) = value.write_back() else { return true };
    T::try_from(converted)
        .is_ok_and(|read| is_faithful(value, &read, Some(T::eq), || StoredForms::Alike))
}

/// The names of a struct and of its field.
pub(super) type FieldPath = (&'static str, &'static str);

/// Adds the field's name to a conversion's error, and refuses a value that would not read back
/// equal.
pub(super) fn written_back<S>(
    result: Result<S, Error>,
    is_equal: bool,
    (owner, field): FieldPath,
) -> Result<S, Error> {
    let changed = || {
        let message = format!(
            "the value would not read back equal after its conversion to `{}`, its `try_from` \
             type; change it, or widen that type",
            type_name::<S>()
        );
        Error::new(ErrorKind::Lossy, message)
    };
    if is_equal { result } else { Err(changed()) }
        .map_err(|error| error.in_field(owner, Some(field)))
}

/// Converts a `try_from` field to its `try_from` type, and validates the result. It does nothing if
/// the field's type has no such conversion.
pub fn with_written_back<T, S>(
    write_back: Option<WriteBack<T, S>>,
    is_equal: fn(&T) -> bool,
    value: &T,
    field_path: FieldPath,
    violations: &mut Violations,
    validate: impl FnOnce(&S, &mut Violations),
) {
    match write_back.map(|write_back| written_back(write_back(value), is_equal(value), field_path))
    {
        Some(Ok(converted)) => validate(&converted, violations),
        Some(refused) => violations.record(refused),
        None => {}
    }
}
