//! A batch as one array for each column, which PostgreSQL takes far sooner than a long `VALUES`.
//!
//! It is still an `INSERT` of parameters of the same types, so views, rules, row security and identity
//! columns treat it alike. `COPY` would not be, and sqlx cannot go on after one that was dropped.

use std::hash::{Hash, Hasher};

use sqlx::encode::IsNull;
use sqlx::error::BoxDynError;

use super::sql_state;
use crate::Driver;

/// The columns of some rows.
pub(super) struct Arrays {
    /// The type of each, once a row has shown it, and its items.
    columns: Vec<(Option<u32>, Vec<u8>)>,
    /// The number of values in all of them.
    values: usize,
    /// Whether each column's values have one type, of which there are arrays.
    is_possible: bool,
}

impl Arrays {
    pub(super) fn new(columns: usize) -> Self {
        Self { columns: vec![(None, Vec::new()); columns], values: 0, is_possible: true }
    }

    pub(super) fn is_possible(&self) -> bool {
        self.is_possible
    }

    /// Adds the next value of a row, and gives its size.
    #[inline]
    pub(super) fn push<DB: Driver>(
        &mut self,
        type_info: &DB::TypeInfo,
        encode: impl FnOnce(&mut DB::ArgumentBuffer) -> Result<IsNull, BoxDynError>,
    ) -> Result<usize, BoxDynError> {
        let index = self.values % self.columns.len();
        let ((own, items), oid) = (&mut self.columns[index], DB::item_oid(type_info));
        self.is_possible &= oid.is_some() && own.is_none_or(|own| Some(own) == oid);
        (*own, self.values) = (oid, self.values + 1);
        let before = items.len();
        DB::push_item(items, encode).map(|()| items.len() - before)
    }

    /// Binds the arrays, and gives what selects their rows.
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

/// Whether a server that only speaks PostgreSQL's protocol may have refused the statement's form: as
/// a syntax or a name that it does not know, as a feature that it lacks, or with no class at all.
pub(super) fn may_be_unknown(error: &sqlx::Error) -> bool {
    sql_state(error)
        .is_some_and(|code| ["42", "0A", "XX", "00"].iter().any(|class| code.starts_with(class)))
}
