//! Finds the columns of a row that could be read only because `on_error` hid an error.

use super::ReadsBack;
use crate::database::driver;
use crate::model::write::bind::{Binder, StoredCopy};
use crate::{ColumnInfo, Driver, Error};

/// Returns the position of each such column, and the error that `on_error` hid. `row` must have the
/// model's columns in order, and `model` must have been read from it.
pub(super) fn faults<DB: Driver, M: ReadsBack<DB>>(
    model: &M,
    row: &DB::Row,
) -> Vec<(usize, Error)> {
    let forgives = |column: &ColumnInfo| column.spec.options.on_error.is_some();
    if !M::SCHEMA.iter().any(forgives) {
        return Vec::new();
    }
    let copy = |(index, column): (usize, &ColumnInfo)| {
        let value = DB::value_at(row, index).ok().filter(|_| forgives(column))?;
        Some(
            driver::fetch::<DB>(&column.spec, value)
                .map(|fetched| StoredCopy::of(fetched.as_raw())),
        )
    };
    Binder::<DB>::strict_reads(model, M::SCHEMA.iter().enumerate().map(copy).collect())
}
