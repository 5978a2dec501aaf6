//! Builds the result of `Field::encode`: an owned value whose binding cannot fail.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use mpcol_core::pipeline::{Holds, Spec};
use mpcol_core::stored::Value;

use crate::model::generated::storage::{FieldStorage, Plain, WithCodec};
use crate::{Column, Encoded, Error};

/// A [`FieldStorage`] that can encode a field as a value whose binding cannot fail.
pub trait Encodes<T>: FieldStorage<T> {
    type Output;
    type OptionOutput;

    fn encode(&self, spec: &Spec, value: &T) -> Result<Self::Output, Error>;

    fn encode_option(&self, spec: &Spec, value: Option<&T>) -> Result<Self::OptionOutput, Error>;
}

fn encoded<T>(
    storage: &impl FieldStorage<T>,
    spec: &Spec,
    value: Option<&T>,
) -> Result<Encoded, Error> {
    Encoded::for_any_database(spec, |spec| {
        value.map_or(Ok(Value::Null), |value| storage.store_with(spec, value))
    })
}

impl<T, V, C> Encodes<T> for WithCodec<V, C>
where
    Self: FieldStorage<T>,
{
    type Output = Encoded;
    type OptionOutput = Encoded;

    fn encode(&self, spec: &Spec, value: &T) -> Result<Encoded, Error> {
        encoded(self, spec, Some(value))
    }

    fn encode_option(&self, spec: &Spec, value: Option<&T>) -> Result<Encoded, Error> {
        encoded(self, spec, value)
    }
}

impl<T: Bindable> Encodes<T> for Plain<T> {
    type Output = T::Owned;
    type OptionOutput = T::OwnedOption;

    fn encode(&self, spec: &Spec, value: &T) -> Result<T::Owned, Error> {
        let bindable = value.to_bindable(|| encoded(self, spec, Some(value)));
        self.checked_as_scalar(spec, Some(value), bindable)
    }

    fn encode_option(&self, spec: &Spec, value: Option<&T>) -> Result<T::OwnedOption, Error> {
        let bindable = T::option_to_bindable(value, || encoded(self, spec, value));
        self.checked_as_scalar(spec, value, bindable)
    }
}

impl<T> Plain<T> {
    /// Validates a value that sqlx encodes. Such a value is only copied, so nothing else has
    /// checked it.
    fn checked_as_scalar<B>(
        &self,
        spec: &Spec,
        value: Option<&T>,
        bindable: Result<B, Error>,
    ) -> Result<B, Error> {
        if let (None, Some(value)) = (self.spec, value) {
            self.store(spec, value)?;
        }
        bindable.map_err(|error| spec.locate(error))
    }
}

/// A field's type that can be built from the list `V`. `How` only prevents the impls from
/// overlapping.
pub trait Wraps<V, How> {
    fn wrap(list: V) -> Self;
}

pub enum Directly {}
pub enum InOption {}

impl<T: Holds<V>, V> Wraps<V, Directly> for T {
    fn wrap(list: V) -> Self {
        T::from_inner(list)
    }
}

impl<T: Holds<V>, V> Wraps<V, InOption> for Option<T> {
    fn wrap(list: V) -> Self {
        Some(T::from_inner(list))
    }
}

/// A closure that returns a value in its stored form.
pub trait StoreFn: FnOnce() -> Result<Encoded, Error> {}

impl<F: FnOnce() -> Result<Encoded, Error>> StoreFn for F {}

/// A plain field's type that has an owned form whose binding cannot fail.
#[diagnostic::on_unimplemented(
    message = "mpcol cannot tell whether binding a `{Self}` would fail",
    label = "`encode` is for codec fields, column types and built-in scalars; bind this value as \
             it is"
)]
pub trait Bindable {
    type Owned;
    /// The owned form of an `Option<Self>`.
    type OwnedOption;

    fn to_bindable(&self, store: impl StoreFn) -> Result<Self::Owned, Error>;

    fn option_to_bindable(
        value: Option<&Self>,
        store: impl StoreFn,
    ) -> Result<Self::OwnedOption, Error>;
}

impl<T: Bindable> Bindable for Option<T> {
    type Owned = T::OwnedOption;
    type OwnedOption = T::OwnedOption;

    fn to_bindable(&self, store: impl StoreFn) -> Result<Self::Owned, Error> {
        T::option_to_bindable(self.as_ref(), store)
    }

    fn option_to_bindable(value: Option<&Self>, store: impl StoreFn) -> Result<Self::Owned, Error> {
        T::option_to_bindable(value.and_then(Self::as_ref), store)
    }
}

macro_rules! stored_by_mpcol {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Bindable for $type {
            type Owned = Encoded;
            type OwnedOption = Encoded;

            fn to_bindable(&self, store: impl StoreFn) -> Result<Encoded, Error> {
                store()
            }

            fn option_to_bindable(_: Option<&Self>, store: impl StoreFn) -> Result<Encoded, Error> {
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
    ($check:expr => $($type:ty),*) => {$(
        impl Bindable for $type {
            type Owned = Self;
            type OwnedOption = Option<Self>;

            fn to_bindable(&self, _: impl StoreFn) -> Result<Self, Error> {
                let check: fn(Self) -> Result<Self, Error> = $check;
                check(*self)
            }

            fn option_to_bindable(value: Option<&Self>, _: impl StoreFn) -> Result<Option<Self>, Error> {
                value.copied().map($check).transpose()
            }
        }
    )*};
}

copied!(Ok => bool, i8, i16, i32, i64, u8, u16, u32, u64, f32, f64);
#[cfg(feature = "uuid")]
copied!(Ok => uuid::Uuid);
#[cfg(feature = "rust_decimal")]
copied!(Ok => rust_decimal::Decimal);
#[cfg(feature = "chrono")]
copied!(Ok => chrono::NaiveTime);
#[cfg(feature = "chrono")]
copied!(|date| with_bindable_year(date, chrono::Datelike::year(&date)) => chrono::NaiveDate, chrono::NaiveDateTime, chrono::DateTime<chrono::Utc>);
#[cfg(feature = "time")]
copied!(Ok => time::Time);
#[cfg(feature = "time")]
copied!(|date: Self| with_bindable_year(date, date.year()) => time::Date, time::PrimitiveDateTime);
#[cfg(feature = "time")]
copied!(|time: Self| with_bindable_year(time, time.checked_to_utc().map_or(-1, time::UtcDateTime::year)) => time::OffsetDateTime);

/// Refuses a year outside 0 to 65535, which sqlx's MySQL driver cannot bind.
#[cfg(any(feature = "chrono", feature = "time"))]
fn with_bindable_year<D>(date: D, year: i32) -> Result<D, Error> {
    match u16::try_from(year) {
        Ok(_) => Ok(date),
        Err(_) => Err(Error::custom(format_args!(
            "the year {year} is outside 0 to 65535, which not every driver binds"
        ))),
    }
}
