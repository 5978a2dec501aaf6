//! `validate = path`: a rule of the user's own, which runs wherever the item limits do.

use std::fmt::Display;
use std::ops::Deref;

use super::limits::both;
use super::{Holds, Spec};
use crate::{Error, ErrorKind};

/// A user's rule, with its error converted.
pub type Validator<T> = fn(&T) -> Result<(), Error>;

/// Converts what a user's rule returned.
pub fn verdict(result: Result<(), impl Display>) -> Result<(), Error> {
    result.map_err(|reason| Error::new(ErrorKind::Invalid, reason))
}

/// Runs a newtype's rule, which may take the newtype, its inner value `V`, or a slice or `str` of that.
pub fn verdict_on_newtype<'a, V: 'a, T: Lends<V, A, How>, A: ?Sized + 'a, How, E: Display>(
    rule: impl FnOnce(&'a A) -> Result<(), E>,
    value: &'a T,
) -> Result<(), Error> {
    verdict(rule(value.lend()))
}

/// A newtype around a `V` that can be seen as an `A`. `How` only keeps the impls apart.
#[diagnostic::on_unimplemented(
    message = "this `validate` function takes a `&{A}`, but the column type is `{Self}`",
    label = "must take a `&{Self}` or a `&{V}`"
)]
pub trait Lends<V, A: ?Sized, How> {
    /// Returns the value as an `A`.
    fn lend<'a>(&'a self) -> &'a A
    where
        V: 'a;
}

/// The rule takes the newtype.
pub enum Whole {}
/// The rule takes the inner value.
pub enum Inner {}
/// The rule takes what the inner value dereferences to.
pub enum Target {}

#[diagnostic::do_not_recommend]
impl<T, V> Lends<V, T, Whole> for T {
    fn lend<'a>(&'a self) -> &'a T
    where
        V: 'a,
    {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Holds<V>, V> Lends<V, V, Inner> for T {
    fn lend<'a>(&'a self) -> &'a V
    where
        V: 'a,
    {
        self.inner()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Holds<V>, V: Deref> Lends<V, V::Target, Target> for T {
    fn lend<'a>(&'a self) -> &'a V::Target
    where
        V: 'a,
    {
        self.inner()
    }
}

impl Spec {
    /// Adds to a result the validator's refusal of the value, if there is one.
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
            (Err(error), Err(refusal)) => Err(both(error, self.locate(refusal))),
        }
    }
}
