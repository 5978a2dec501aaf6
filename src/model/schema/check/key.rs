//! Checks that the model's key identifies one row, and that the table keeps different keys apart.

use super::live::{IndexColumn, LiveTable};
use crate::ColumnInfo;
use crate::model::Table;
use crate::model::schema::definition::ColumnDefinition;

/// Returns the first mismatch of the key, and the name of the column to report it under.
pub(super) fn mismatch(table: Table, live: &LiveTable) -> Option<(&'static str, String)> {
    let keys: Vec<_> = table.columns.iter().filter(|column| column.primary_key).collect();
    let is_live = |key: &&ColumnInfo| live.column(key.name).is_some();
    // A missing column is reported separately.
    let first = keys.first().filter(|_| keys.iter().all(is_live))?.name;
    let key_of = |column: &IndexColumn| {
        let name = column.name.as_deref()?;
        keys.iter().copied().find(|key| live.is_same_name(name, key.name))
    };
    let names = keys.iter().map(|key| key.name).collect::<Vec<_>>().join(", ");
    let key_indexes: Vec<_> = (live.unique_indexes.iter())
        .filter(|index| index.iter().all(|column| key_of(column).is_some()))
        .collect();
    if live.is_virtual() {
        return None;
    }
    if key_indexes.is_empty() {
        let message = format!(
            "no unique index has just the key ({names}), so `update` may change several rows; \
             mark every column of the table's own key `primary_key`, or add a unique index"
        );
        return Some((first, message));
    }
    if key_indexes.iter().all(|index| index.len() < keys.len()) {
        let message = format!(
            "a part of the key ({names}) is unique by itself, so rows with different keys may \
             clash; mark only the table's own key `primary_key`"
        );
        return Some((first, message));
    }
    let is_deferrable = key_indexes.iter().copied().flatten().any(|column| column.is_deferrable);
    if is_deferrable && keys.iter().all(|key| !key.generated) {
        let message = format!(
            "the key ({names}) is DEFERRABLE, so every upsert fails; declare it NOT DEFERRABLE"
        );
        return Some((first, message));
    }
    key_indexes.into_iter().flatten().find_map(|column| {
        let key = key_of(column)?;
        let cause = column.equates_texts_by.as_ref()?;
        let is_chosen = key.sql_type.map(ColumnDefinition::new).is_some_and(|chosen| {
            chosen.has_keyword(&["collate", "charset", "set", "citext", "enum", "json"])
        });
        let message = format!(
            "the key's index has {cause}, so it treats keys that differ in Rust as equal, and \
             refuses the second; index the whole column under a binary collation"
        );
        (!is_chosen).then_some((key.name, message))
    })
}
