//! The two ways from a model's field to its column: through a codec, or as its type says.

use std::marker::PhantomData;

use mpcol_core::pipeline::validate::Validator;
use mpcol_core::pipeline::{Pipeline, Spec};
use mpcol_core::stored::{Raw, Value};

use crate::{ColumnType, Error, SqlType};

/// How a field of type `T` is stored. `spec` is always the field's own, unless it says otherwise.
pub trait FieldStorage<T> {
    /// The stored value, or `None` for a value within its limits that is sqlx's to encode.
    fn store(&self, spec: &Spec, value: &T) -> Result<Option<Value>, Error>;

    /// The stored value under any `spec`.
    fn store_with(&self, spec: &Spec, value: &T) -> Result<Value, Error>;

    /// The value that a column holds.
    fn load(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error>;

    /// The same under any `spec`.
    fn load_with(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error>;
}

/// A `V` or an `Option<V>` with a codec. `C` tells searches which.
pub struct WithCodec<V, C>(pub(crate) Pipeline<V>, pub(crate) PhantomData<fn() -> C>);

impl<V, C> Clone for WithCodec<V, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V, C> Copy for WithCodec<V, C> {}

impl<V, C> FieldStorage<V> for WithCodec<V, C> {
    fn store(&self, _: &Spec, value: &V) -> Result<Option<Value>, Error> {
        self.0.write(value).map(Some)
    }

    fn store_with(&self, spec: &Spec, value: &V) -> Result<Value, Error> {
        self.0.with_spec(spec).write(value)
    }

    #[inline]
    fn load(&self, _: &Spec, raw: Raw<'_>) -> Result<V, Error> {
        self.0.read(raw)
    }

    fn load_with(&self, spec: &Spec, raw: Raw<'_>) -> Result<V, Error> {
        self.0.with_spec(spec).read(raw)
    }
}

impl<V, C> FieldStorage<Option<V>> for WithCodec<V, C> {
    fn store(&self, _: &Spec, value: &Option<V>) -> Result<Option<Value>, Error> {
        self.0.write_option(value.as_ref()).map(Some)
    }

    fn store_with(&self, spec: &Spec, value: &Option<V>) -> Result<Value, Error> {
        self.0.with_spec(spec).write_option(value.as_ref())
    }

    #[inline]
    fn load(&self, _: &Spec, raw: Raw<'_>) -> Result<Option<V>, Error> {
        self.0.read_option(raw)
    }

    fn load_with(&self, spec: &Spec, raw: Raw<'_>) -> Result<Option<V>, Error> {
        self.0.with_spec(spec).read_option(raw)
    }
}

/// A `T` with no codec, and what its [`SqlType`] impl tells of it.
pub struct Plain<T> {
    pub(crate) column_type: Option<ColumnType>,
    pub(crate) nullable: bool,
    pub(crate) fixed_len: Option<usize>,
    /// `Some` if mpcol stores the type, and not sqlx.
    pub(crate) spec: Option<Spec>,
    store: fn(&T, &Spec) -> Result<Value, Error>,
    load: fn(Raw<'_>, &Spec) -> Result<T, Error>,
    pub(crate) count: fn(&T) -> Option<usize>,
    pub(crate) default: Option<fn() -> T>,
    validator: Option<Validator<T>>,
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
        fixed_len: None,
        spec: None,
        store: |_, _| Err(unknown_storage()),
        load: |_, _| Err(unknown_storage()),
        count: |_| None,
        default: None,
        validator: None,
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

    /// Sets the field's own rule.
    #[must_use]
    pub const fn validated(self, validator: Validator<T>) -> Self {
        Self { validator: Some(validator), ..self }
    }

    /// Adds to a result what the field's item limits and its rule say of the value.
    #[inline]
    fn checked<R>(&self, spec: &Spec, value: &T, result: Result<R, Error>) -> Result<R, Error> {
        spec.validated(self.validator, value, spec.within_item_limits((self.count)(value), result))
    }
}

/// Runs a rule on the value in an `Option`.
pub fn if_some<T>(option: &Option<T>, validator: Validator<T>) -> Result<(), Error> {
    option.as_ref().map_or(Ok(()), validator)
}

impl<T: SqlType> Plain<T> {
    pub(crate) const KNOWN: Self = Self {
        column_type: Some(T::TYPE),
        nullable: T::NULLABLE,
        fixed_len: T::FIXED_LEN,
        spec: T::SPEC,
        store: T::__store,
        load: T::__load,
        ..Self::UNKNOWN
    };
}

impl<T> FieldStorage<T> for Plain<T> {
    fn store(&self, spec: &Spec, value: &T) -> Result<Option<Value>, Error> {
        match self.spec {
            Some(_) => self.store_with(spec, value).map(Some),
            None => self.checked(spec, value, Ok(None)),
        }
    }

    fn store_with(&self, spec: &Spec, value: &T) -> Result<Value, Error> {
        self.checked(spec, value, (self.store)(value, spec))
    }

    fn load_with(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error> {
        self.load(spec, raw)
    }

    fn load(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error> {
        if let (Raw::Null, true, Some(default)) = (raw, spec.options.or_default, self.default) {
            return Ok(default());
        }
        let value = (self.load)(raw, spec)?;
        match self.checked(spec, &value, Ok(())) {
            Ok(()) => Ok(value),
            Err(error) => {
                spec.forgive(error).and_then(|()| (self.load)(Raw::Null, &spec.with_or_default()))
            }
        }
    }
}

/// The error for asking more of a field than that sqlx bind and read it.
pub(crate) fn unknown_storage() -> Error {
    Error::custom(
        "mpcol does not know how this field is stored; bound its type parameter by \
         `mpcol::SqlType`, or write `codec = \"json\"` for `#[sqlx(json)]`",
    )
}
