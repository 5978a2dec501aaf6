//! Selects the columns that each clause of a statement uses.

use crate::ColumnInfo;

/// Which columns a part of a statement takes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ColumnSet {
    Insert,
    Set,
    Key,
    /// Those that the binder was told to.
    Chosen,
    /// All of them.
    Every,
}

impl ColumnSet {
    pub(crate) fn takes(self, column: &ColumnInfo) -> bool {
        match self {
            Self::Insert => !column.generated,
            Self::Set => !column.generated && !column.primary_key,
            Self::Key => column.primary_key,
            Self::Chosen | Self::Every => true,
        }
    }
}
