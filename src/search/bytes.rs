//! Searches under `codec = "bytes"`.

use mpcol_core::list::Countable;
use mpcol_core::pipeline::Padding;

use super::ability::{CountsItems, comparable, has_format};
use super::column::SearchColumn;
use super::plain::WholeValueFormat;
use crate::codec::BytesCodec;
use crate::sql::{Sql, sql};

has_format!(BytesCodec => WholeValueFormat);
comparable!(BytesCodec);

impl<V: Countable> CountsItems<V> for BytesCodec {
    fn count_sql(column: &SearchColumn<'_>) -> Sql {
        count(column)
    }
}

fn count(column: &SearchColumn<'_>) -> Sql {
    let dialect = column.dialect;
    let spec = column.spec;
    let blob = column.value();
    let length = match spec.padding() {
        Some(Padding::Zeros { size }) => sql!("{size}", size),
        Some(_) => sql!("{length} - 1", length = dialect.length_without_zeros(&blob)),
        None => sql!("length({blob})", blob),
    };
    let items = sql!("{length} - {header}", length, header = spec.header_len());
    column.if_some(&dialect.divide(&items, spec.shape.item_len))
}
