//! Helpers for binding a plain field, which has no codec and is usually encoded by sqlx.

use std::cell::Cell;

use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;
use sqlx::{Encode, Type};

use super::Binder;
use crate::model::generated::storage::Plain;
use crate::{Driver, Field};

/// A database on which sqlx can bind a plain field of type `T`.
///
/// `Self` is the database, not `T`. Otherwise the compiler would infer the only database that can
/// bind `T`, and report the caller's database as the wrong type.
#[diagnostic::on_unimplemented(
    message = "the model's field of type `{T}` has no codec, and sqlx cannot bind it on `{Self}`",
    label = "put `#[column(codec = \"delimited\")]`, `\"bytes\"` or `\"json\"` on that field"
)]
pub trait CanBind<'q, T>: Driver {
    /// Adds the field to the binder.
    fn bind_plain(binder: &mut Binder<Self>, field: &Field<T, Plain<T>>, value: &T);
}

#[diagnostic::do_not_recommend]
impl<'q, DB: Driver, T: Encode<'q, DB> + Type<DB>> CanBind<'q, T> for DB {
    fn bind_plain(binder: &mut Binder<DB>, field: &Field<T, Plain<T>>, value: &T) {
        binder.add_plain(field, value, value);
    }
}

/// Binds a value unchanged, and records its encoded size, which `Encode::size_hint` does not
/// report.
pub(super) struct Measured<'a, T> {
    pub value: T,
    pub size: &'a Cell<usize>,
}

impl<DB: Driver, T: Type<DB>> Type<DB> for Measured<'_, T> {
    fn type_info() -> DB::TypeInfo {
        T::type_info()
    }
}

impl<'q, DB: Driver, T: Encode<'q, DB> + Type<DB>> Encode<'q, DB> for Measured<'_, T> {
    fn encode_by_ref(&self, buffer: &mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError> {
        let (result, size) = DB::measure(buffer, |buffer| self.value.encode_by_ref(buffer));
        self.size.set(size);
        result
    }

    fn produces(&self) -> Option<DB::TypeInfo> {
        Some(DB::widened(self.value.produces().unwrap_or_else(T::type_info)))
    }
}

/// Names the `T` in the `Option<T>` of a `#[sqlx(json(nullable))]` field, even through a type
/// alias.
pub trait Optional {
    /// The type inside the `Option`.
    type Value;
}

impl<T> Optional for Option<T> {
    type Value = T;
}
