//! The items that generated code uses, in one module for each derive. None of them is public API.

pub use crate::warnings::Warning;

/// The probes, which every derive uses.
pub mod probe {
    pub use crate::__describe as describe;
    pub use crate::probe::{
        DescribeAny, DescribeDebug, DescribeDisplay, DescribeError, ErrorType, Fallback, Probe,
    };
}

/// The items for every derive that accepts a `#[column]` attribute.
mod storage {
    pub use mpcol_core::codec::item;
    pub use mpcol_core::element::text::SepOption;
    pub use mpcol_core::list::Countable;
    pub use mpcol_core::pipeline::{
        Align, Compression, OnError, Options, Pipeline, Spec, check, validate,
    };

    pub use super::probe::{Probe, describe};
    pub use crate::column::{UpgradesFrom, upgrade};
    pub use crate::probe::CodecProbe;
}

/// The items for `#[derive(Element)]`.
pub mod element {
    pub use mpcol_core::codec::item;
    pub use mpcol_core::element::{
        SearchableItem, TextReader, TextShape, TextWriter, converted, fields, read_from_str,
        refusal, variants, write_displayed,
    };
    pub use mpcol_core::{by_repr, field_by_field, single_item_list, unreachable_impl};

    pub use super::probe::{Probe, describe};
    pub use crate::probe::require_element;
}

/// The items for `#[derive(Column)]`.
pub mod column {
    pub use mpcol_core::pipeline::Holds;
    pub use sqlx;

    pub use super::storage::*;
    pub use crate::__sqlx_impls as sqlx_impls;
    pub use crate::column::{KindOf, KindToType, kind_of};
    pub use crate::search::ability::Searchable;
    pub use crate::search::opaque;

    /// The functions that the generated impls of sqlx's traits call.
    pub mod driver {
        pub use crate::database::driver::{accepts, decode, encode, type_info};
        #[cfg(feature = "postgres")]
        pub use crate::database::postgres::driver::{accepts_array, array_type_info};
    }
}

/// The items for `#[derive(Model)]`.
pub mod model {
    pub use std::result::Result::{Err, Ok};

    pub use mpcol_core::Violations;
    pub use sqlx;

    pub use super::storage::*;
    pub use crate::model::generated::declaration::{
        CanDeclare, FieldBuilder, FlattenedColumns, HasTypeFor, check_flattened, check_plain,
        columns, count_columns,
    };
    pub use crate::model::generated::key;
    pub use crate::model::generated::storage::{Plain, WithCodec, validate_if_some};
    #[cfg(feature = "macros")]
    pub use crate::model::read::column_ref::{ReadRow, RowLayout, column_ref, read_number};
    pub use crate::model::read::{
        CanRead, apply_json_options, convert, default_if_missing, read_nullable, read_plain,
        read_stored, read_with_options,
    };
    pub use crate::model::schema::inferred::{SqlxType, drivers};
    pub use crate::model::write::bind::{Binder, CanBind, Optional};
    pub use crate::model::write::convert::{WritesBack, with_written_back};
    pub use crate::model::{GeneratedKey, PrimaryKey};
    pub use crate::search::opaque;
}

/// The items for `#[derive(FixedWidth)]`.
pub mod fixed_width {
    pub use mpcol_core::fixed_width::{Cell, CellLayout, LineReader, LineWriter, Record};

    pub use super::storage::*;
    pub use crate::probe::{plain_cell, read_placeholder};
}

/// The items for the checked macros, and for the struct that `#[derive(Model)]` declares for them.
#[cfg(feature = "macros")]
pub mod query {
    pub use mpcol_derive::expand_query as expand;
    pub use sqlx;

    pub use crate::query::columns::{
        BytesOnly, BytesOrNull, CheckedModel, ColumnsOf, ColumnsOfModel, FieldType, Nullable,
        Reads, Required, TextOnly, TextOrNull, bits_of, bits_of_sqlx_json, require_supported,
    };
    pub use crate::query::overrides::{
        All, IfBit, Overrides, Twice, TwicePlusOne, Typed, Wildcard, Zero, position_bit,
    };
    pub use crate::query::run::read_as_model;
}
