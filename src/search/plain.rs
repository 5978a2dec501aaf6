//! Searches in columns whose stored value is compared as a whole: plain fields, and the codecs
//! whose output SQL does not split.

use mpcol_core::codec::verbatim::Verbatim;

use super::ability::{Comparable, HasFormat, Searchable, has_format};
use super::column::SearchColumn;
use super::format::SearchFormat;
use crate::codec::DisplayCodec;

macro_rules! plain {
    ($($type:ty),*) => {$(
        impl Searchable<Self> for $type {
            type Codec = Verbatim;
        }
    )*};
}

plain!(String, Box<str>, Vec<u8>, i16, i32, i64, u8, u16, u32, u64);

has_format!(Verbatim => WholeValueFormat);
impl<V> Comparable<V> for Verbatim {}

impl<const SHOWS_CAUSE: bool> HasFormat for DisplayCodec<SHOWS_CAUSE> {
    fn format(_: &SearchColumn<'_>) -> &'static dyn SearchFormat {
        &WholeValueFormat
    }
}

impl<V, const SHOWS_CAUSE: bool> Comparable<V> for DisplayCodec<SHOWS_CAUSE> {}

#[cfg(feature = "wkb")]
has_format!(crate::codec::WkbCodec => WholeValueFormat);
#[cfg(feature = "wkb")]
super::ability::comparable!(crate::codec::WkbCodec);

#[cfg(feature = "xml")]
has_format!(crate::codec::XmlCodec => WholeValueFormat);
#[cfg(feature = "xml")]
super::ability::comparable!(crate::codec::XmlCodec);

/// The format that only has the default `equals`.
pub(super) struct WholeValueFormat;

impl SearchFormat for WholeValueFormat {}
