//! What generated code calls. None of it is public API.

pub use mpcol_core::codec::delimited::{Reader, Writer};
pub use mpcol_core::element::{
    Atom, Lane, Sink, Source, TextShape, fields, read_from_str, refusal, variants,
};
pub use mpcol_core::fixed_width::{Cell, Layout, LineReader, LineWriter, Record};
pub use mpcol_core::list::Countable;
pub use mpcol_core::pipeline::{Align, Compression, Holds, Options, Pipeline, Spec, check};
pub use mpcol_core::stored::Raw;
pub use mpcol_core::{Violations, by_repr, field_by_field, lone_item, never_called};
pub use sqlx;

pub use crate::column::{KindOf, Storage, UpgradesFrom, kind_of, upgrade};
pub use crate::driver::{accepts, decode, encode, type_info};
pub use crate::model::bind::{Binder, CanBind, Optional, WritesBack, with_written_back};
pub use crate::model::declaration::{
    CanDeclare, Declaration, Joined, check_flattened, check_plain, count_columns,
};
pub use crate::model::read::{
    CanRead, convert, limit_json, or_missing, read_limited, read_nullable, read_stored,
};
pub use crate::model::route::{Coded, Plain};
pub use crate::model::{GeneratedKey, PrimaryKey};
pub use crate::probe::{
    Describe, DescribeAny, DescribeDebug, DescribeDisplay, DescribeError, Fallback, Probe,
};
pub use crate::probe::{element_or_column, vet};
pub use crate::search::ability::{Compressed, Custom, Opaque, Searchable, Undeclared, Upgrading};
pub use crate::{__describe as describe, __sqlx_impls as sqlx_impls};

#[cfg(feature = "postgres")]
pub use crate::driver::postgres::{accepts_array, array_type_info};

/// The three [`Stored`](crate::Stored) types, by the names of their kinds.
pub mod stored {
    pub type Bytes = Vec<u8>;
    pub type Text = String;
    pub type Integer = i64;
}
