//! Decodes a row's stored values again without `on_error`, to find the errors that it hid.

use mpcol_core::native::Layout;
use mpcol_core::stored::{Raw, Value};

use crate::model::generated::storage::FieldStorage;
use crate::{Error, Field};

/// An owned copy of a column's stored value.
pub(crate) enum StoredCopy {
    Plain(Value),
    Native(Layout, Vec<u8>),
}

impl StoredCopy {
    pub(crate) fn of(raw: Raw<'_>) -> Self {
        Self::Plain(match raw {
            Raw::Native(layout, bytes) => return Self::Native(layout, bytes.into()),
            Raw::Null => Value::Null,
            Raw::Bytes(bytes) => Value::Bytes(bytes.into()),
            Raw::Text(text) => Value::Text(text.into()),
            Raw::Integer(integer) => Value::Integer(integer),
        })
    }

    fn as_raw(&self) -> Raw<'_> {
        match self {
            Self::Plain(value) => value.as_raw(),
            Self::Native(layout, bytes) => Raw::Native(*layout, bytes),
        }
    }
}

/// The state of one pass over all of a model's fields, in column order.
pub(super) struct StrictReads {
    /// One entry for each column: its stored value, or the error from fetching or decoding it.
    /// The entry is `None` if the column has no `on_error`.
    columns: Vec<Option<Result<StoredCopy, Error>>>,
    /// The position of the next field's column.
    position: usize,
}

impl StrictReads {
    pub(super) fn new(columns: Vec<Option<Result<StoredCopy, Error>>>) -> Self {
        Self { columns, position: 0 }
    }

    /// Decodes the next column as `field`. If decoding fails, the error replaces the stored value.
    pub(super) fn read_next<T, R: FieldStorage<T>>(&mut self, field: &Field<T, R>) {
        if let Some(Some(outcome)) = self.columns.get_mut(self.position)
            && let Ok(stored) = outcome
            && let Err(error) =
                field.storage.load_with(&field.info.spec.without_on_error(), stored.as_raw())
        {
            *outcome = Err(error);
        }
        self.position += 1;
    }

    /// Moves past a column without decoding it.
    pub(super) fn skip_next(&mut self) {
        self.position += 1;
    }

    /// Returns each error with the position of its column.
    pub(super) fn into_errors(self) -> Vec<(usize, Error)> {
        let outcomes = self.columns.into_iter().enumerate();
        outcomes.filter_map(|(index, outcome)| Some((index, outcome?.err()?))).collect()
    }
}
