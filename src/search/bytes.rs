//! Searches under `codec = "bytes"`.

use mpcol_core::list::Countable;
use mpcol_core::pipeline::Padding;

use super::ability::{CountsItems, comparable, has_format};
use super::column::Column;
use super::format::Format;
use crate::codec::BytesCodec;
use crate::sql::{Sql, sql};

has_format!(BytesCodec => Bytes);
comparable!(BytesCodec);

impl<V: Countable> CountsItems<V> for BytesCodec {}

pub(super) struct Bytes;

impl Format for Bytes {
    fn count(&self, column: &Column<'_>) -> Sql {
        let (dialect, spec, blob) = (column.dialect, column.spec, column.value());
        let length = match spec.padding() {
            Some(Padding::Zeros { size }) => sql!("{size}", size),
            Some(_) => sql!("{length} - 1", length = dialect.length_to_marker(&blob)),
            None => sql!("length({blob})", blob),
        };
        let items = sql!("{length} - {header}", length, header = spec.header_len());
        column.if_some(&dialect.divide(&items, spec.shape.item_len))
    }
}
