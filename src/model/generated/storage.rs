//! The two ways to store a model's field: through a codec ([`WithCodec`]), or as its type defines
//! ([`Plain`]).

use std::marker::PhantomData;

use mpcol_core::pipeline::validate::Validator;
use mpcol_core::pipeline::{Pipeline, Spec};
use mpcol_core::stored::{Raw, Value};

use crate::{ColumnType, Error, SqlType};

/// Encodes and decodes a field of type `T`.
pub trait FieldStorage<T> {
    /// Validates and encodes a value. `spec` must be the field's own. Returns `None` if the value
    /// is valid and sqlx must encode it.
    fn store(&self, spec: &Spec, value: &T) -> Result<Option<Value>, Error>;

    /// Validates and encodes a value under any `spec`, such as one for a native type.
    fn store_with(&self, spec: &Spec, value: &T) -> Result<Value, Error>;

    /// Decodes a stored value. `spec` must be the field's own.
    fn load(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error>;

    /// Decodes a stored value under any `spec`, such as one without `on_error`.
    fn load_with(&self, spec: &Spec, raw: Raw<'_>) -> Result<T, Error>;
}

/// The storage of a `V` or an `Option<V>` with a codec. `C` tells searches which codec it is.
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

/// The storage of a plain field of type `T`, built from its [`SqlType`] impl.
pub struct Plain<T> {
    pub(crate) column_type: Option<ColumnType>,
    pub(crate) nullable: bool,
    pub(crate) fixed_len: Option<usize>,
    /// The type's own spec if mpcol encodes the type, or `None` if sqlx does.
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
    /// The storage of a type that only sqlx knows.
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

    /// Returns the storage of a field with `#[sqlx(json)]` or `#[sqlx(json(nullable))]`.
    pub const fn sqlx_json(nullable: bool) -> Self {
        Self { column_type: Some(ColumnType::Json), nullable, ..Self::UNKNOWN }
    }

    /// Records that the type is an `Option`, even if nothing else is known about it.
    #[must_use]
    pub const fn optional(self) -> Self {
        Self { nullable: true, ..self }
    }

    /// Sets the field's `validate` function.
    #[must_use]
    pub const fn with_validator(self, validator: Validator<T>) -> Self {
        Self { validator: Some(validator), ..self }
    }

    /// Checks the value against the field's item limits and `validate` function, and adds any
    /// violations to `result`.
    #[inline]
    fn checked<R>(&self, spec: &Spec, value: &T, result: Result<R, Error>) -> Result<R, Error> {
        spec.validated(self.validator, value, spec.within_item_limits((self.count)(value), result))
    }
}

/// Runs a `validate` function on the value in an `Option`, if there is one.
pub fn validate_if_some<T>(option: &Option<T>, validator: Validator<T>) -> Result<(), Error> {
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

/// Returns the error for an operation that needs the stored value of a field that only sqlx can
/// encode.
pub(crate) fn unknown_storage() -> Error {
    Error::custom(
        "mpcol does not know how this field is stored; bound its type parameter by \
         `mpcol::SqlType`, or write `codec = \"json\"` for `#[sqlx(json)]`",
    )
}
