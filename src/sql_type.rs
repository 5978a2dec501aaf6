//! The SQL types of fields that have no codec.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use mpcol_core::codec::verbatim::Verbatim;
use mpcol_core::native::Scalar;
use mpcol_core::pipeline::{Options, Pipeline, Spec};
use mpcol_core::stored::{Kind, Raw, Value};

use crate::{Column, Error};

/// An SQL type, independent of the name that each database has for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// True or false.
    Bool,
    /// An integer.
    Integer {
        /// The width in bits: 8, 16, 32 or 64.
        bits: u8,
        /// Whether the integer can be negative.
        signed: bool,
    },
    /// A 32-bit float.
    Float,
    /// A 64-bit float.
    Double,
    /// An exact decimal number.
    Decimal,
    /// Unicode text.
    Text,
    /// A blob.
    Binary,
    /// `jsonb` on PostgreSQL, and text elsewhere.
    Json,
    /// A UUID.
    Uuid,
    /// A date.
    Date,
    /// A time of day.
    Time,
    /// A date and a time, with no time zone.
    DateTime,
    /// A point in time, such as a `DateTime<Utc>`.
    Timestamp,
    /// A PostgreSQL array.
    Array(&'static ColumnType),
    /// An SQL type with this name, which is used unchanged on every database.
    Named(&'static str),
}

impl ColumnType {
    pub(crate) const BIGINT: Self = Self::Integer { bits: 64, signed: true };

    pub(crate) const fn of_scalar(scalar: Scalar) -> &'static Self {
        match scalar {
            Scalar::Bool => &Self::Bool,
            Scalar::I16 => &Self::Integer { bits: 16, signed: true },
            Scalar::I32 => &Self::Integer { bits: 32, signed: true },
            Scalar::I64 => &Self::BIGINT,
            Scalar::F32 => &Self::Float,
            Scalar::F64 => &Self::Double,
            Scalar::Decimal => &Self::Decimal,
            Scalar::Text => &Self::Text,
            Scalar::Uuid => &Self::Uuid,
            Scalar::Date => &Self::Date,
            Scalar::Time => &Self::Time,
            Scalar::DateTime => &Self::DateTime,
            Scalar::Instant => &Self::Timestamp,
        }
    }

    /// Returns the SQL type for a codec's output on a database with no native type for it.
    pub(crate) const fn of(spec: &Spec) -> Self {
        match spec.stored() {
            Kind::Bytes => Self::Binary,
            Kind::Text if spec.shape.is_jsonb => Self::Json,
            Kind::Text => Self::Text,
            Kind::Integer => Self::BIGINT,
        }
    }
}

/// Tells `create_table` and `check_table` the SQL type of a field that has no codec.
///
/// It is implemented for sqlx's scalars, dates and PostgreSQL arrays, for every [`Column`] type,
/// and for an `Option` of any of them. A field of any other type gets the SQL type that its
/// `sqlx::Type` impl names. Implement this trait to choose a different SQL type, or to use your
/// type in a generic field.
///
/// ```
/// #[derive(sqlx::Type)]
/// #[sqlx(transparent)]
/// struct Cents(i64);
///
/// impl mpcol::SqlType for Cents {
///     const TYPE: mpcol::ColumnType = <i64 as mpcol::SqlType>::TYPE;
/// }
/// ```
pub trait SqlType: Sized {
    /// The SQL type of the column.
    const TYPE: ColumnType;

    /// Whether a value of this type can be stored as NULL.
    const NULLABLE: bool = false;

    /// The number of bytes in every value, for a blob whose type fixes it.
    #[doc(hidden)]
    const FIXED_LEN: Option<usize> = None;

    /// The pipeline, if mpcol encodes the type. It encodes texts, blobs and column types, so that
    /// limits and padding apply to them.
    #[doc(hidden)]
    const STORED_BY: Option<Pipeline<Self>> = None;

    #[doc(hidden)]
    const SPEC: Option<Spec> = match Self::STORED_BY {
        Some(pipeline) => Some(pipeline.spec),
        None => None,
    };

    #[doc(hidden)]
    fn __store(&self, spec: &Spec) -> Result<Value, Error> {
        stored_by::<Self>(spec).write(self)
    }

    #[doc(hidden)]
    fn __load(raw: Raw<'_>, spec: &Spec) -> Result<Self, Error> {
        stored_by::<Self>(spec).read(raw)
    }
}

fn stored_by<T: SqlType>(spec: &Spec) -> Pipeline<T> {
    T::STORED_BY.unwrap_or(Pipeline::PLACEHOLDER).with_spec(spec)
}

#[diagnostic::do_not_recommend]
impl<T: Column> SqlType for T {
    const TYPE: ColumnType = ColumnType::of(&T::PIPELINE.spec);
    const STORED_BY: Option<Pipeline<T>> = Some(T::PIPELINE);
}

impl<T: SqlType> SqlType for Option<T> {
    const TYPE: ColumnType = T::TYPE;
    const NULLABLE: bool = true;
    const FIXED_LEN: Option<usize> = T::FIXED_LEN;
    const SPEC: Option<Spec> = if T::NULLABLE { None } else { T::SPEC };

    fn __store(&self, spec: &Spec) -> Result<Value, Error> {
        match self {
            Some(value) if T::SPEC.is_none_or(|type_spec| type_spec.options.or_default) => {
                value.__store(spec)
            }
            _ => stored_by::<T>(spec).write_option(self.as_ref()),
        }
    }

    fn __load(raw: Raw<'_>, spec: &Spec) -> Result<Self, Error> {
        match T::SPEC {
            // With its own `or_default` or `on_error`, the type reads as its default instead of
            // `None`.
            Some(type_spec)
                if (type_spec.options.or_default || type_spec.defaults_on_error())
                    && raw != Raw::Null =>
            {
                T::__load(raw, spec).map(Some)
            }
            _ => stored_by::<T>(spec).read_option(raw),
        }
    }
}

/// A type that a PostgreSQL array can hold. `u8` is excluded, because a `Vec<u8>` is a blob.
pub trait ArrayItem: SqlType {}

#[diagnostic::do_not_recommend]
impl<T: Column> ArrayItem for T {}
impl<T: ArrayItem> ArrayItem for Option<T> {}
impl ArrayItem for String {}
impl ArrayItem for Vec<u8> {}

#[diagnostic::do_not_recommend]
impl<T: ArrayItem> SqlType for Vec<T> {
    const TYPE: ColumnType = ColumnType::Array(&T::TYPE);
}

#[diagnostic::do_not_recommend]
impl<T: ArrayItem, const N: usize> SqlType for [T; N] {
    const TYPE: ColumnType = ColumnType::Array(&T::TYPE);
}

impl<const N: usize> SqlType for [u8; N] {
    const TYPE: ColumnType = ColumnType::Binary;
    const FIXED_LEN: Option<usize> = Some(N);
}

macro_rules! verbatim {
    ($column:ident: $($type:ty),*) => {$(
        impl SqlType for $type {
            const TYPE: ColumnType = ColumnType::$column;
            const STORED_BY: Option<Pipeline<Self>> =
                Some(Pipeline::new::<Self, Verbatim>("", None, Options::NONE).with_default(Some(Self::default)));
        }
    )*};
}

verbatim!(Text: String, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>, &str);
verbatim!(Binary: Vec<u8>, Box<[u8]>, Rc<[u8]>, Arc<[u8]>, Cow<'_, [u8]>, &[u8]);

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl SqlType for $integer {
            const TYPE: ColumnType = ColumnType::Integer { bits: Self::BITS as u8, signed: Self::MIN != 0 };

            fn __store(&self, _: &Spec) -> Result<Value, Error> {
                // A `u64` above `i64::MAX` does not fit in `Value::Integer`, so it becomes text.
                let integer = i64::try_from(i128::from(*self));
                Ok(integer.map_or_else(|_| Value::Text(self.to_string()), Value::Integer))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 u8 u16 u32 u64);

impl ArrayItem for i16 {}
impl ArrayItem for i32 {}
impl ArrayItem for i64 {}

macro_rules! scalars {
    ($($type:ty: $column:ident),*) => {$(
        impl SqlType for $type {
            const TYPE: ColumnType = ColumnType::$column;
        }

        impl ArrayItem for $type {}
    )*};
}

scalars!(bool: Bool, f32: Float, f64: Double);
#[cfg(feature = "uuid")]
scalars!(uuid::Uuid: Uuid);
#[cfg(feature = "rust_decimal")]
scalars!(rust_decimal::Decimal: Decimal);
#[cfg(feature = "chrono")]
scalars!(chrono::NaiveDate: Date, chrono::NaiveTime: Time, chrono::NaiveDateTime: DateTime);

#[cfg(feature = "time")]
scalars!(time::Date: Date, time::Time: Time, time::PrimitiveDateTime: DateTime, time::OffsetDateTime: Timestamp);

#[cfg(feature = "chrono")]
impl<Tz: chrono::TimeZone> SqlType for chrono::DateTime<Tz> {
    const TYPE: ColumnType = ColumnType::Timestamp;
}

#[cfg(feature = "chrono")]
impl<Tz: chrono::TimeZone> ArrayItem for chrono::DateTime<Tz> {}

#[cfg(feature = "json")]
impl<T> SqlType for sqlx::types::Json<T> {
    const TYPE: ColumnType = ColumnType::Json;
}

#[cfg(feature = "json")]
impl SqlType for sqlx::types::JsonValue {
    const TYPE: ColumnType = ColumnType::Json;
}
