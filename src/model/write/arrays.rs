//! Binds a batch as one array for each column, which PostgreSQL processes much faster than a long
//! `VALUES` clause.
//!
//! The statement is still an `INSERT` with parameters of the same types, so views, rules, row
//! security and identity columns behave as they do with `VALUES`. With `COPY` they would not, and
//! sqlx cannot reuse a connection after a `COPY` is dropped.

use std::hash::{Hash, Hasher};

use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;

use super::sql_state;
use crate::Driver;

/// The values of a batch, in one array for each column.
pub(super) struct ColumnArrays {
    /// For each column, the OID of its SQL type and its encoded values. The OID is `None` before
    /// the first row.
    columns: Vec<(Option<u32>, Vec<u8>)>,
    /// The total number of values in all columns.
    values: usize,
    /// Whether all values in each column have the same SQL type, and that type has an array type.
    is_possible: bool,
}

impl ColumnArrays {
    pub(super) fn new(columns: usize) -> Self {
        Self { columns: vec![(None, Vec::new()); columns], values: 0, is_possible: true }
    }

    pub(super) fn is_possible(&self) -> bool {
        self.is_possible
    }

    /// Adds the next value of a row, and returns its size in bytes.
    #[inline]
    pub(super) fn push<DB: Driver>(
        &mut self,
        type_info: &DB::TypeInfo,
        encode: impl FnOnce(&mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError>,
    ) -> Result<usize, BoxDynError> {
        let index = self.values % self.columns.len();
        let (column_oid, items) = &mut self.columns[index];
        let oid = DB::item_oid(type_info);
        self.is_possible &=
            oid.is_some() && column_oid.is_none_or(|column_oid| Some(column_oid) == oid);
        *column_oid = oid;
        self.values += 1;
        let before = items.len();
        DB::push_item(items, encode).map(|()| items.len() - before)
    }

    /// Binds the arrays, and returns the `SELECT` that expands them into rows.
    pub(super) fn bind<DB: Driver>(
        self,
        arguments: &mut DB::Arguments,
        types: &mut impl Hasher,
    ) -> Result<String, BoxDynError> {
        for (oid, items) in &self.columns {
            oid.hash(types);
            DB::bind_array(
                arguments,
                oid.unwrap_or_default(),
                self.values / self.columns.len(),
                items,
            )?;
        }
        let columns: Vec<_> = (1..=self.columns.len())
            .map(|number| format!("pg_catalog.unnest(${number})"))
            .collect();
        Ok(format!("SELECT {}", columns.join(", ")))
    }
}

/// Returns whether the error may mean that the server does not support the statement's form. A
/// server that only speaks PostgreSQL's protocol reports this as an unknown syntax or name
/// (SQLSTATE class 42), as a missing feature (0A), or with no specific class (XX or 00).
pub(super) fn may_be_unsupported(error: &sqlx::Error) -> bool {
    sql_state(error)
        .is_some_and(|code| ["42", "0A", "XX", "00"].iter().any(|class| code.starts_with(class)))
}
