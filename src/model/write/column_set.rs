//! Selects the columns that each clause of a statement uses.

use crate::ColumnInfo;

/// The columns that one clause of a statement uses.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ColumnSet {
    /// The columns of an `INSERT`: all that are not `generated`.
    Insert,
    /// The columns of a `SET` clause: all that are neither `generated` nor in the key.
    Set,
    /// The columns of the primary key.
    Key,
    /// The columns that were chosen one by one, with `Binder::of_chosen`.
    Chosen,
    Every,
}

impl ColumnSet {
    pub(crate) fn contains(self, column: &ColumnInfo) -> bool {
        match self {
            Self::Insert => !column.generated,
            Self::Set => !column.generated && !column.primary_key,
            Self::Key => column.primary_key,
            Self::Chosen | Self::Every => true,
        }
    }
}
