#![doc = include_str!("guide_links.md")]
#![doc = include_str!("../README.md")]
#![cfg_attr(docsrs, feature(doc_cfg))]

pub mod bounds;
mod column;
mod database;
mod encoded;
pub mod guide;
mod model;
mod packed;
mod probe;
#[cfg(feature = "macros")]
mod query;
pub mod rows;
mod search;
mod sql;
mod sql_type;
mod warnings;
mod wrapper;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use column::Column;
pub use database::driver::{Driver, StaticDriver};
pub use encoded::Encoded;
pub use model::{ColumnInfo, Declare, Field, Mismatch, Model, Writable};
#[doc(inline)]
pub use mpcol_core::{
    Error, ErrorKind, MultiPart,
    codec::ColumnCodec,
    element::{Element, Packable},
    fixed_width::FixedWidth,
    stored::Stored,
};
#[doc(inline)]
pub use mpcol_derive::{Column, Element, FixedWidth, Model};
pub use packed::{Packed, PackedRef};
#[cfg(feature = "macros")]
pub use query::run::CheckedQuery;
pub use search::{Search, create_part_function};
pub use sql_type::{ColumnType, SqlType};
pub use wrapper::{Bytes, Delimited};
#[cfg(feature = "json")]
pub use wrapper::{Json, Jsonb};

/// The built-in codecs, for use without a derive.
///
/// ```
/// use mpcol::ColumnCodec;
/// use mpcol::codec::DelimitedCodec;
///
/// let codec = DelimitedCodec::default().sep('|').decimal(',');
/// assert_eq!(codec.encode(&vec![1.5, 2.0])?, "1,5|2");
/// # Ok::<(), mpcol::Error>(())
/// ```
pub mod codec {
    #[cfg(feature = "msgpack")]
    #[doc(inline)]
    pub use mpcol_core::codec::msgpack::MsgpackCodec;
    #[cfg(feature = "postcard")]
    #[doc(inline)]
    pub use mpcol_core::codec::postcard::PostcardCodec;
    #[cfg(feature = "wkb")]
    #[doc(inline)]
    pub use mpcol_core::codec::wkb::WkbCodec;
    #[cfg(feature = "xml")]
    #[doc(inline)]
    pub use mpcol_core::codec::xml::XmlCodec;
    #[cfg(feature = "json")]
    #[doc(inline)]
    pub use mpcol_core::codec::{array::ArrayCodec, json::JsonCodec};
    #[doc(inline)]
    pub use mpcol_core::codec::{
        bytes::BytesCodec, delimited::DelimitedCodec, display::DisplayCodec, flags::FlagsCodec,
        multipart::MultiPartCodec, vector::VectorCodec,
    };
}
