//! The two ways from a model's field to its column: through a codec, or as its type says.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::Arc;

use mpcol_core::pipeline::{Pipeline, Spec};
use mpcol_core::stored::{Raw, Value};

use crate::{Column, ColumnType, Encoded, Error, SqlType};

/// How a field of type `T` is stored. `spec` is always the field's own, unless it says otherwise.
pub trait Route<T> {
    /// The stored value, or `None` for a value within its limits that is sqlx's to encode.
    fn store(&self, spec: &Spec, value: &T) -> Result<Option<Value>, Error>;

    /// The stored value under any `spec`.
    fn store_under(&self, spec: &Spec, value: &T) -> Result<Value, Error>;

    /// The value that a column holds.
    fn load(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error>;
}

/// A `V` or an `Option<V>` with a codec. `C` tells searches which.
pub struct Coded<V, C>(pub(super) Pipeline<V>, pub(super) PhantomData<fn() -> C>);

impl<V, C> Clone for Coded<V, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V, C> Copy for Coded<V, C> {}

impl<V, C> Route<V> for Coded<V, C> {
    fn store(&self, _: &Spec, value: &V) -> Result<Option<Value>, Error> {
        self.0.write(value).map(Some)
    }

    fn store_under(&self, spec: &Spec, value: &V) -> Result<Value, Error> {
        self.0.under(spec).write(value)
    }

    #[inline]
    fn load(&self, _: &Spec, raw: Raw<'_>) -> Result<V, Error> {
        self.0.read(raw)
    }
}

impl<V, C> Route<Option<V>> for Coded<V, C> {
    fn store(&self, _: &Spec, value: &Option<V>) -> Result<Option<Value>, Error> {
        self.0.write_option(value.as_ref()).map(Some)
    }

    fn store_under(&self, spec: &Spec, value: &Option<V>) -> Result<Value, Error> {
        self.0.under(spec).write_option(value.as_ref())
    }

    #[inline]
    fn load(&self, _: &Spec, raw: Raw<'_>) -> Result<Option<V>, Error> {
        self.0.read_option(raw)
    }
}

/// A `T` with no codec, and what its [`SqlType`] impl tells of it.
pub struct Plain<T> {
    pub(super) column_type: Option<ColumnType>,
    pub(super) nullable: bool,
    /// `Some` if mpcol stores the type, and not sqlx.
    pub(super) spec: Option<Spec>,
    store: fn(&T, &Spec) -> Result<Value, Error>,
    load: fn(Raw<'_>, &Spec) -> Result<T, Error>,
    pub(super) count: fn(&T) -> Option<usize>,
    pub(super) default: Option<fn() -> T>,
}

impl<T> Clone for Plain<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Plain<T> {}

impl<T> Plain<T> {
    /// A type that only sqlx knows.
    pub const UNKNOWN: Self = Self {
        column_type: None,
        nullable: false,
        spec: None,
        store: |_, _| Err(unknown_storage()),
        load: |_, _| Err(unknown_storage()),
        count: |_| None,
        default: None,
    };

    /// A field under `#[sqlx(json)]`, or `#[sqlx(json(nullable))]`.
    pub const fn sqlx_json(nullable: bool) -> Self {
        Self { column_type: Some(ColumnType::Json), nullable, ..Self::UNKNOWN }
    }

    /// Notes that the type is an `Option`, even if nothing else is known of it.
    #[must_use]
    pub const fn optional(self) -> Self {
        Self { nullable: true, ..self }
    }
}

impl<T: SqlType> Plain<T> {
    pub(crate) const KNOWN: Self = Self {
        column_type: Some(T::TYPE),
        nullable: T::NULLABLE,
        spec: T::SPEC,
        store: T::__store,
        load: T::__load,
        ..Self::UNKNOWN
    };
}

impl<T> Route<T> for Plain<T> {
    fn store(&self, spec: &Spec, value: &T) -> Result<Option<Value>, Error> {
        match self.spec {
            Some(_) => self.store_under(spec, value).map(Some),
            None => spec.within_item_limits((self.count)(value), Ok(None)),
        }
    }

    fn store_under(&self, spec: &Spec, value: &T) -> Result<Value, Error> {
        spec.within_item_limits((self.count)(value), (self.store)(value, spec))
    }

    fn load(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error> {
        let value = (self.load)(raw, spec)?;
        spec.within_item_limits((self.count)(&value), Ok(value))
    }
}

/// The error for asking more of a field than that sqlx bind and read it.
pub(crate) fn unknown_storage() -> Error {
    Error::custom(
        "mpcol does not know how this field is stored; bound its type parameter by \
         `mpcol::SqlType`, or write `codec = \"json\"` for `#[sqlx(json)]`",
    )
}

/// A route that can give a value whose binding cannot fail.
pub trait Encodes<T>: Route<T> {
    type Output;

    fn encode(&self, spec: &Spec, value: &T) -> Result<Self::Output, Error>;
}

fn encoded<T>(route: &impl Route<T>, spec: &Spec, value: &T) -> Result<Encoded, Error> {
    route.store_under(spec, value).map(|stored| Encoded::new(stored, spec))
}

impl<T, V, C> Encodes<T> for Coded<V, C>
where
    Self: Route<T>,
{
    type Output = Encoded;

    fn encode(&self, spec: &Spec, value: &T) -> Result<Encoded, Error> {
        encoded(self, spec, value)
    }
}

impl<T: Bindable> Encodes<T> for Plain<T> {
    type Output = T::Owned;

    fn encode(&self, spec: &Spec, value: &T) -> Result<T::Owned, Error> {
        if self.column_type == Some(ColumnType::Json) && self.spec.is_none() {
            return Err(spec.place(unknown_storage()));
        }
        value.to_bindable(|| encoded(self, spec, value)).map_err(|error| spec.place(error))
    }
}

/// A plain field's type that has an owned form whose binding cannot fail.
#[diagnostic::on_unimplemented(
    message = "mpcol cannot tell whether binding a `{Self}` would fail",
    label = "`encode` is for codec fields, column types and built-in scalars; bind this value as it is"
)]
pub trait Bindable {
    type Owned;
    /// The owned form of an `Option<Self>`.
    type OwnedOption;

    fn to_bindable(
        &self,
        store: impl FnOnce() -> Result<Encoded, Error>,
    ) -> Result<Self::Owned, Error>;

    fn option_to_bindable(
        value: Option<&Self>,
        store: impl FnOnce() -> Result<Encoded, Error>,
    ) -> Result<Self::OwnedOption, Error>;
}

impl<T: Bindable> Bindable for Option<T> {
    type Owned = T::OwnedOption;
    type OwnedOption = T::OwnedOption;

    fn to_bindable(
        &self,
        store: impl FnOnce() -> Result<Encoded, Error>,
    ) -> Result<Self::Owned, Error> {
        T::option_to_bindable(self.as_ref(), store)
    }

    fn option_to_bindable(
        value: Option<&Self>,
        store: impl FnOnce() -> Result<Encoded, Error>,
    ) -> Result<Self::Owned, Error> {
        T::option_to_bindable(value.and_then(Self::as_ref), store)
    }
}

macro_rules! stored_by_mpcol {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Bindable for $type {
            type Owned = Encoded;
            type OwnedOption = Encoded;

            fn to_bindable(&self, store: impl FnOnce() -> Result<Encoded, Error>) -> Result<Encoded, Error> {
                store()
            }

            fn option_to_bindable(_: Option<&Self>, store: impl FnOnce() -> Result<Encoded, Error>) -> Result<Encoded, Error> {
                store()
            }
        }
    )*};
}

stored_by_mpcol!(
    [T: Column] T, [] String, [] Box<str>, [] Rc<str>, [] Arc<str>, [] Cow<'_, str>, [] &str,
    [] Vec<u8>, [] Box<[u8]>, [] Rc<[u8]>, [] Arc<[u8]>, [] Cow<'_, [u8]>, [] &[u8]
);

macro_rules! copied {
    ($check:path: $($type:ty),*) => {$(
        impl Bindable for $type {
            type Owned = Self;
            type OwnedOption = Option<Self>;

            fn to_bindable(&self, _: impl FnOnce() -> Result<Encoded, Error>) -> Result<Self, Error> {
                $check(*self)
            }

            fn option_to_bindable(value: Option<&Self>, _: impl FnOnce() -> Result<Encoded, Error>) -> Result<Option<Self>, Error> {
                value.copied().map($check).transpose()
            }
        }
    )*};
}

copied!(Ok: bool, i8, i16, i32, i64, u8, u16, u32, u64, f32, f64);
#[cfg(feature = "uuid")]
copied!(Ok: uuid::Uuid);
#[cfg(feature = "rust_decimal")]
copied!(Ok: rust_decimal::Decimal);
#[cfg(feature = "chrono")]
copied!(Ok: chrono::NaiveTime);
#[cfg(feature = "chrono")]
copied!(with_bindable_year: chrono::NaiveDate, chrono::NaiveDateTime, chrono::DateTime<chrono::Utc>);

/// sqlx's MySQL driver fails on any other.
#[cfg(feature = "chrono")]
fn with_bindable_year<D: chrono::Datelike>(date: D) -> Result<D, Error> {
    match u16::try_from(date.year()) {
        Ok(_) => Ok(date),
        Err(_) => Err(Error::custom(format_args!(
            "the year {} is outside 0 to 65535, which not every driver binds",
            date.year()
        ))),
    }
}
