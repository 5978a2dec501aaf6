//! `validate = path`: a user's function that checks a value wherever the item limits are checked.

use std::fmt::Display;
use std::ops::Deref;

use super::limits::combine_errors;
use super::{Holds, Spec};
use crate::{Error, ErrorKind};

/// A user's `validate` function, with its error converted to [`Error`].
pub type Validator<T> = fn(&T) -> Result<(), Error>;

/// Converts the error of a user's `validate` function to an [`Error`] of the kind `Invalid`.
pub fn convert_result(result: Result<(), impl Display>) -> Result<(), Error> {
    result.map_err(|reason| Error::new(ErrorKind::Invalid, reason))
}

/// Runs the `validate` function of a newtype. The function may accept the newtype, its inner value
/// `V`, or the type that `V` dereferences to, such as a slice or `str`.
pub fn validate_newtype<
    'a,
    V: 'a,
    T: BorrowAs<V, A, Marker>,
    A: ?Sized + 'a,
    Marker,
    E: Display,
>(
    validator: impl FnOnce(&'a A) -> Result<(), E>,
    value: &'a T,
) -> Result<(), Error> {
    convert_result(validator(value.borrow_as()))
}

/// A newtype around a `V` that can be borrowed as an `A`. `Marker` only prevents the impls from
/// overlapping.
#[diagnostic::on_unimplemented(
    message = "this `validate` function takes a `&{A}`, but the column type is `{Self}`",
    label = "must take a `&{Self}` or a `&{V}`"
)]
pub trait BorrowAs<V, A: ?Sized, Marker> {
    /// Returns the value as an `A`.
    fn borrow_as<'a>(&'a self) -> &'a A
    where
        V: 'a;
}

/// Marks a `validate` function that accepts the newtype.
pub enum AsNewtype {}
/// Marks a `validate` function that accepts the inner value.
pub enum AsInner {}
/// Marks a `validate` function that accepts the type that the inner value dereferences to.
pub enum AsDerefTarget {}

#[diagnostic::do_not_recommend]
impl<T, V> BorrowAs<V, T, AsNewtype> for T {
    fn borrow_as<'a>(&'a self) -> &'a T
    where
        V: 'a,
    {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Holds<V>, V> BorrowAs<V, V, AsInner> for T {
    fn borrow_as<'a>(&'a self) -> &'a V
    where
        V: 'a,
    {
        self.inner()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Holds<V>, V: Deref> BorrowAs<V, V::Target, AsDerefTarget> for T {
    fn borrow_as<'a>(&'a self) -> &'a V::Target
    where
        V: 'a,
    {
        self.inner()
    }
}

impl Spec {
    /// Runs the validator on `value`, and adds its error to `result`. If `result` is already an
    /// error, the returned error holds both.
    #[inline(always)]
    pub fn validated<T, R>(
        &self,
        validator: Option<Validator<T>>,
        value: &T,
        result: Result<R, Error>,
    ) -> Result<R, Error> {
        let Some(validator) = validator.filter(|_| self.validates) else { return result };
        match (result, validator(value)) {
            (result, Ok(())) => result,
            (Ok(_), Err(refusal)) => Err(self.locate(refusal)),
            (Err(error), Err(refusal)) => Err(combine_errors(error, self.locate(refusal))),
        }
    }
}
