//! Compile-time checks on a model's columns as a whole. A check runs only when a call to a method
//! that needs it is compiled.

use mpcol_core::pipeline::message::Message;

use crate::{ColumnInfo, ColumnType};

/// Checks that no two fields write the same column. Reading a column twice is allowed, as it is
/// with `sqlx::FromRow`.
pub(crate) const fn check_distinct(mut columns: &[ColumnInfo]) {
    while let [column, rest @ ..] = columns {
        let mut others = rest;
        while let [other, after @ ..] = others {
            if column.name.eq_ignore_ascii_case(other.name) {
                Message::new("two fields are the column `")
                    .text(column.name)
                    .text("`, so this model cannot be written; rename or skip one")
                    .fail();
            }
            others = after;
        }
        columns = rest;
    }
}

const fn count_keys(mut columns: &[ColumnInfo]) -> usize {
    let mut keys = 0;
    while let [column, rest @ ..] = columns {
        keys += column.primary_key as usize;
        columns = rest;
    }
    keys
}

pub(crate) const fn check_keyed(columns: &[ColumnInfo]) {
    assert!(
        count_keys(columns) > 0,
        "`update` needs a primary key to find the row; put `#[column(primary_key)]` on a field"
    );
}

/// Checks that the key type, which binds `bound` columns, covers every `primary_key` field.
pub(crate) const fn check_key_is_whole(columns: &[ColumnInfo], bound: usize) {
    assert!(
        count_keys(columns) == bound,
        "`modify` needs all fields of the key in one struct, and not some in a flattened one"
    );
}

pub(crate) const fn check_key_is_written(mut columns: &[ColumnInfo]) {
    while let [column, rest @ ..] = columns {
        assert!(
            !(column.primary_key && column.generated),
            "an upsert cannot use a `generated` key, which is never written"
        );
        columns = rest;
    }
}

/// Returns the index of the auto-increment column. It is a `generated` integer that is the whole
/// primary key, or the first `generated` integer in a model with no key.
pub(crate) const fn identity(columns: &[ColumnInfo]) -> Option<usize> {
    let keys = count_keys(columns);
    let mut index = 0;
    while index < columns.len() {
        let column = &columns[index];
        if may_be_generated_id(column) && keys == column.primary_key as usize {
            return Some(index);
        }
        index += 1;
    }
    None
}

/// Returns whether a field is `generated`, and is an integer or has a type that only sqlx knows.
pub(crate) const fn may_be_generated_id(column: &ColumnInfo) -> bool {
    column.generated && matches!(column.column_type, None | Some(ColumnType::Integer { .. }))
}

/// Returns the column that `insert_returning_id` returns, or `None` if only the live table can
/// tell.
pub(crate) const fn generated_key(columns: &'static [ColumnInfo]) -> Option<&'static str> {
    let (all, last) = generated_ids(columns, false);
    assert!(
        all > 0,
        "`insert_returning_id` needs an integer field with `#[column(primary_key, generated)]`"
    );
    match (generated_ids(columns, true), (all, last)) {
        ((1, Some(id)), _) | (_, (1, Some(id))) if id.column_type.is_some() => Some(id.name),
        _ => None,
    }
}

/// Counts the fields that may be a generated id, and returns the last of them.
const fn generated_ids(mut columns: &[ColumnInfo], in_key: bool) -> (usize, Option<&ColumnInfo>) {
    let mut found = (0, None);
    while let [column, rest @ ..] = columns {
        if may_be_generated_id(column) && (column.primary_key || !in_key) {
            found = (found.0 + 1, Some(column));
        }
        columns = rest;
    }
    found
}

/// Checks that `create_table` can declare the columns: their names differ, and the database has a
/// way to fill each `generated` column.
pub(crate) const fn check_declarable(columns: &[ColumnInfo]) {
    check_distinct(columns);
    let mut index = 0;
    while index < columns.len() {
        let column = &columns[index];
        let is_numbered = matches!(identity(columns), Some(identity) if identity == index);
        if column.generated && column.sql_type.is_none() && !column.nullable && !is_numbered {
            Message::new("`create_table` cannot tell how the database generates `")
                .text(column.name)
                .text("`; give it a `sql_type` with a DEFAULT")
                .fail();
        }
        index += 1;
    }
}
