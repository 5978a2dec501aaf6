//! The names, codecs and limits of a model's columns.

use std::fmt::{self, Debug};
use std::marker::PhantomData;

use mpcol_core::Violations;
use mpcol_core::codec::verbatim::Verbatim;
use mpcol_core::list::List;
use mpcol_core::pipeline::Spec;
use serde::ser::{Serialize, SerializeStruct, Serializer};

use super::generated::storage::{FieldStorage, unknown_storage};
use super::schema::inferred::SqlxType;
use super::write::encode::{Encodes, Wraps};
use crate::search::ability::Searchable;
use crate::{ColumnType, Error};

/// The name, codec and limits of one column. [`Model::SCHEMA`](crate::Model::SCHEMA) lists them for
/// a model.
///
/// It implements `Serialize`, so you can send the limits to a form or a character counter. The
/// result is an object with the keys `name`, `codec`, `max_len`, `min_items`, `max_items`,
/// `nullable`, `primary_key` and `generated`.
#[derive(Clone, Copy)]
pub struct ColumnInfo {
    #[doc(hidden)]
    pub spec: Spec,
    pub(crate) table: &'static str,
    pub(crate) name: &'static str,
    /// The SQL type, or `None` if the field's type does not implement `SqlType`.
    pub(crate) column_type: Option<ColumnType>,
    pub(crate) sql_type: Option<&'static str>,
    /// What sqlx knows about a plain field's type. It is used if `column_type` is `None`.
    pub(crate) sqlx_type: Option<&'static SqlxType>,
    /// The length of every value, if the field is a fixed-length blob that sqlx encodes.
    pub(crate) fixed_len: Option<usize>,
    pub(crate) nullable: bool,
    /// Whether the field's type is generic and unknown. It may then be an `Option` even if
    /// `nullable` is false.
    pub(crate) is_generic_unknown: bool,
    /// Whether mpcol encodes the value. Otherwise sqlx does.
    pub(crate) is_stored_by_mpcol: bool,
    /// Whether the field has `#[sqlx(json)]`. Its Rust type then does not determine its SQL type.
    pub(crate) is_sqlx_json: bool,
    pub(crate) primary_key: bool,
    pub(crate) generated: bool,
}

/// One column of a model, such as `Post::COLUMNS.tags`. Use it to read the column's limits, or to
/// encode a value for your own query. See [`Model::COLUMNS`](crate::Model::COLUMNS).
///
/// `T` is the field's type, or its `try_from` type if it has one. `R` is an internal type that says
/// how the field is stored. Let the compiler infer it.
pub struct Field<T, R> {
    #[doc(hidden)]
    pub info: ColumnInfo,
    pub(crate) storage: R,
    pub(crate) value: PhantomData<fn(T) -> T>,
}

macro_rules! name_and_limits {
    ($($info:ident)?) => {
        /// Returns the column's name, without quotes.
        pub const fn name(&self) -> &'static str {
            self$(.$info)?.name
        }

        /// Returns the maximum length of the stored value, in characters for text and in bytes for
        /// a blob.
        pub const fn max_len(&self) -> Option<usize> {
            self$(.$info)?.spec.options.max_len
        }

        /// Returns the minimum number of items.
        pub const fn min_items(&self) -> Option<usize> {
            self$(.$info)?.spec.options.min_items
        }

        /// Returns the maximum number of items.
        pub const fn max_items(&self) -> Option<usize> {
            self$(.$info)?.spec.options.max_items
        }
    };
}

impl ColumnInfo {
    name_and_limits!();

    /// Returns the codec's name. It is `"custom"` for a codec of your own, and `None` for a field
    /// with no codec.
    pub fn codec(&self) -> Option<&'static str> {
        Some(self.spec.shape.name).filter(|name| *name != Verbatim::NAME)
    }

    /// Fails for a `#[sqlx(json)]` field, because mpcol does not know how its value is stored.
    pub(crate) fn check_storage_is_known(&self) -> Result<(), Error> {
        if self.is_sqlx_json { Err(self.spec.locate(unknown_storage())) } else { Ok(()) }
    }

    /// Returns whether the field is an `Option`.
    pub const fn is_nullable(&self) -> bool {
        self.nullable
    }

    /// Returns whether the column is part of the primary key.
    pub const fn is_primary_key(&self) -> bool {
        self.primary_key
    }

    /// Returns whether the field is `generated`, which means that the database sets its value.
    pub const fn is_generated(&self) -> bool {
        self.generated
    }
}

impl Serialize for ColumnInfo {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_struct("ColumnInfo", 8)?;
        object.serialize_field("name", self.name)?;
        object.serialize_field("codec", &self.codec())?;
        object.serialize_field("max_len", &self.max_len())?;
        object.serialize_field("min_items", &self.min_items())?;
        object.serialize_field("max_items", &self.max_items())?;
        object.serialize_field("nullable", &self.nullable)?;
        object.serialize_field("primary_key", &self.primary_key)?;
        object.serialize_field("generated", &self.generated)?;
        object.end()
    }
}

impl Debug for ColumnInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ColumnInfo")
            .field("name", &self.name)
            .field("codec", &self.codec())
            .field("max_len", &self.max_len())
            .field("min_items", &self.min_items())
            .field("max_items", &self.max_items())
            .finish_non_exhaustive()
    }
}

impl<T, R> Field<T, R> {
    name_and_limits!(info);
}

impl<T, R: FieldStorage<T>> Field<T, R> {
    /// Checks a value against the field's limits, and returns an owned value whose binding cannot
    /// fail. Use it before `QueryBuilder::push_bind`, which panics if a value is refused.
    ///
    /// The result is an [`Encoded`](crate::Encoded) for a field with a codec, a
    /// [`Column`](crate::Column) type, a text or a blob. For other built-in scalars, it is a copy
    /// of the value.
    pub fn encode(&self, value: &T) -> Result<R::Output, Error>
    where
        R: Encodes<T>,
    {
        self.info.check_storage_is_known()?;
        self.storage.encode(&self.info.spec, value)
    }

    /// Works like [`encode`](Self::encode) for a list field, but accepts a slice of items.
    pub fn encode_slice<V, How>(&self, items: &[V::Item]) -> Result<R::Output, Error>
    where
        R: Encodes<T> + Searchable<V>,
        V: List<Item: Clone>,
        T: Wraps<V, How>,
    {
        let list = V::from_items(items.to_vec()).map_err(|error| self.info.spec.locate(error))?;
        self.encode(&T::wrap(list))
    }

    /// Works like [`encode`](Self::encode) for an optional parameter. `None` becomes a NULL of the
    /// column's SQL type.
    ///
    /// The NULL's type matters on PostgreSQL, which fixes a statement's parameter types at its
    /// first use on a connection. A NULL of another type would change how later values are
    /// interpreted.
    pub fn encode_option(&self, value: Option<&T>) -> Result<R::OptionOutput, Error>
    where
        R: Encodes<T>,
    {
        self.info.check_storage_is_known()?;
        self.storage.encode_option(&self.info.spec, value)
    }

    #[doc(hidden)]
    pub fn collect_violations(&self, value: &T, violations: &mut Violations) {
        violations.record(self.check(value));
    }

    pub(super) fn check(&self, value: &T) -> Result<(), Error> {
        self.storage.store(&self.info.spec, value).map(drop)
    }
}

impl<T, R: Copy> Clone for Field<T, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, R: Copy> Copy for Field<T, R> {}

impl<T, R> Debug for Field<T, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Field").field(&self.info).finish()
    }
}
