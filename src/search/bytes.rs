//! Searches under `codec = "bytes"`.

use mpcol_core::pipeline::Padding;

use super::column::Column;
use crate::sql::{Sql, sql};

pub(super) fn count(column: &Column<'_>) -> Sql {
    let (dialect, spec, blob) = (column.dialect, column.spec, column.value());
    let length = match spec.padding() {
        Some(Padding::Zeros { size }) => sql!("{size}", size),
        Some(_) => sql!("{length} - 1", length = dialect.length_to_marker(&blob)),
        None => sql!("length({blob})", blob),
    };
    dialect
        .divide(&sql!("{length} - {header}", length, header = spec.header_len()), spec.item_len())
}
