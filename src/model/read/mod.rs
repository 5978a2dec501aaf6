//! Reads a model's fields out of a row.

#[cfg(feature = "macros")]
pub(crate) mod column_ref;

use std::fmt::Debug;

use mpcol_core::stored::Raw;
use sqlx::error::BoxDynError;
use sqlx::{ColumnIndex, Database, Decode, Row, Type, ValueRef};

use crate::database::driver;
use crate::model::generated::storage::{FieldStorage, Plain};
use crate::{Driver, Error, Field};

/// A plain field's type that sqlx can read on `DB`.
#[diagnostic::on_unimplemented(
    message = "the model's field of type `{Self}` has no codec, and sqlx cannot read it on `{DB}`",
    label = "put `#[column(codec = \"delimited\")]`, `\"bytes\"` or `\"json\"` on that field"
)]
pub trait CanRead<'r, DB: Database>: Decode<'r, DB> + Type<DB> {}

#[diagnostic::do_not_recommend]
impl<'r, DB: Database, T: Decode<'r, DB> + Type<DB>> CanRead<'r, DB> for T {}

/// A column's name or position.
pub trait FieldIndex {
    /// Returns whether a checked query overrides the column's type.
    fn is_typed(&self) -> bool {
        false
    }
}

impl FieldIndex for &str {}
impl FieldIndex for usize {}

/// Reads a field that sqlx decodes. As in sqlx's macros, an override skips the check of its SQL
/// type.
#[inline]
pub fn read_plain<'r, T, R: Row>(
    row: &'r R,
    index: impl ColumnIndex<R> + FieldIndex,
) -> sqlx::Result<T>
where
    T: Decode<'r, R::Database> + Type<R::Database>,
{
    if index.is_typed() { row.try_get_unchecked(index) } else { row.try_get(index) }
}

fn column_error(index: impl Debug, source: impl Into<BoxDynError>) -> sqlx::Error {
    sqlx::Error::ColumnDecode { index: format!("{index:?}"), source: source.into() }
}

/// Reads a field that mpcol decodes.
#[inline]
pub fn read_stored<T, W: FieldStorage<T>, R: Row<Database: Driver>>(
    row: &R,
    index: impl ColumnIndex<R>,
    field: &Field<T, W>,
) -> sqlx::Result<T> {
    let spec = &field.info.spec;
    let value = match driver::fetch::<R::Database>(spec, row.try_get_raw(&index)?) {
        Ok(fetched) => field.storage.load(spec, fetched.as_raw()),
        Err(error) => spec
            .forgive(error)
            .and_then(|()| field.storage.load_with(&spec.with_or_default(), Raw::Null)),
    };
    value.map_err(|error| column_error(&index, error))
}

/// Reads a plain field whose options affect reading, such as `or_default` or `validate`.
pub fn read_with_options<'r, T, R>(
    row: &'r R,
    index: impl ColumnIndex<R> + FieldIndex + Copy,
    field: &Field<T, Plain<T>>,
) -> sqlx::Result<T>
where
    T: Decode<'r, R::Database> + Type<R::Database>,
    R: Row<Database: Driver>,
{
    let spec = &field.info.spec;
    match field.storage.default {
        Some(default) if spec.options.or_default && row.try_get_raw(index)?.is_null() => {
            Ok(default())
        }
        _ if field.storage.spec.is_some() => read_stored(row, index, field),
        _ => {
            let value = read_plain(row, index)?;
            field.check(&value).map(|()| value).map_err(|error| column_error(index, error))
        }
    }
}

/// Applies the options of a `#[sqlx(json)]` field to the value that sqlx read. `read` holds `None`
/// for NULL.
pub fn apply_json_options<T>(
    read: sqlx::Result<Option<T>>,
    index: impl Debug,
    field: &Field<T, Plain<T>>,
) -> sqlx::Result<T> {
    let value = match (read?, field.storage.default) {
        (Some(value), _) => field.check(&value).map(|()| value),
        (None, Some(default)) => Ok(default()),
        (None, None) => Err(field.info.spec.unexpected_null()),
    };
    value.map_err(|error| column_error(index, error))
}

/// Reads an `Option` as sqlx does, but also returns `None` for a format's own null, such as JSON
/// `null`, if `T` cannot hold it.
#[inline]
pub fn read_nullable<'r, T, R: Row>(
    row: &'r R,
    index: impl ColumnIndex<R> + FieldIndex + Copy,
) -> sqlx::Result<Option<T>>
where
    Option<T>: Decode<'r, R::Database> + Type<R::Database>,
{
    match read_plain(row, index) {
        Err(sqlx::Error::ColumnDecode { source, .. })
            if source.downcast_ref::<Error>().is_some_and(Error::is_null) =>
        {
            Ok(None)
        }
        result => result,
    }
}

/// Applies `#[sqlx(try_from = "…")]` to a value that was read.
pub fn convert<S, T: TryFrom<S>>(
    read: sqlx::Result<S>,
    column: &str,
    describe: impl FnOnce(T::Error) -> BoxDynError,
) -> sqlx::Result<T> {
    T::try_from(read?).map_err(|error| sqlx::Error::ColumnDecode {
        index: column.into(),
        source: describe(error),
    })
}

/// Applies `#[sqlx(default)]`: returns the default if the row has no such column.
pub fn default_if_missing<T>(
    read: sqlx::Result<T>,
    default: impl FnOnce() -> T,
) -> sqlx::Result<T> {
    match read {
        Err(sqlx::Error::ColumnNotFound(_)) => Ok(default()),
        read => read,
    }
}
