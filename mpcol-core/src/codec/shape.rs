//! What a codec tells the rest of mpcol, so that nothing has to ask which codec it is.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use crate::Error;
use crate::element::text::TextMatch;
use crate::element::{Lane, TextShape};
use crate::native::Native;
use crate::stored::{Content, Raw};

/// What is known of a codec's output before there is a value. The compile-time checks, padding,
/// compression and SQL all work from it.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The codec's name in `#[column(codec = "…")]`.
    pub name: &'static str,
    /// The codec with the attribute's options, if it has any.
    pub settings: Option<&'static dyn CodecOptions>,
    /// Why the codec cannot store this type after all.
    pub why_unsupported: Option<&'static str>,
    /// Why its options cannot work.
    pub why_options_invalid: Option<&'static str>,

    /// The number of items, if the type fixes it.
    pub fixed_items: Option<usize>,
    /// The least length of a value's frame.
    pub frame_len: usize,
    /// The least length of an item.
    pub item_len: usize,
    /// The length of what stands between two items.
    pub separator_len: usize,
    /// Those three for a collection, if the codec cannot see that its type is one.
    pub collection_lens: Option<[usize; 3]>,
    /// Whether the number of items comes first, in digits, and a gap follows it and each item.
    pub has_count_prefix: bool,
    /// Whether a gap also stands before the first item and after the last.
    pub is_wrapped: bool,
    /// The most bytes that an item and its gap take, if there is a most.
    pub max_item_len: Option<usize>,
    /// Whether `frame` and `item` are exact, and not only the least.
    pub is_exact: bool,

    /// Whether the output is a string as it is, which is padded and trimmed as text in a blob too.
    pub is_bare_string: bool,
    /// Whether a text may hold NUL, which the pipeline must then look for.
    pub may_hold_nul: bool,
    /// Whether a text may end in a space of its own.
    pub may_end_in_space: bool,
    /// The character that ends every text, which therefore cannot pad it.
    pub last_character: Option<char>,
    /// Lists the numbers that make up an item, if the output is such items back to back.
    pub lanes: Option<fn(&mut Vec<Lane>)>,

    /// What the output is to a database that has a type for it.
    pub content: Option<Content>,
    /// Whether to ask for the type that keeps the content's meaning, and not its spelling.
    pub is_jsonb: bool,
    /// The database's own type that is taken, where there is one.
    pub native: Option<Native>,
    /// Whether a text is read from a blob too, or the reverse.
    pub reads_text_and_blobs: bool,
    /// Gives all the bits that an integer may have.
    pub bits: Option<fn() -> u64>,
    /// What a column of named members must have, if such a column can hold the output.
    pub members: Option<Members>,
    /// Tells whether the type is known to take so many levels of nesting.
    pub nests: fn(usize) -> bool,
    /// Tells whether the type is known to have no numbers but integers of up to 64 bits.
    pub has_only_integers: fn() -> bool,

    /// Whether equal values are always stored alike.
    pub is_canonical: bool,
    /// Tells whether a read drops repeated items, and their order.
    pub is_set: fn() -> bool,
    /// An item's text, if the items are elements.
    pub text: TextShape,
    /// Tells which texts are read as the same part of one.
    pub text_match: fn() -> TextMatch,

    /// The format's own way to say that there is no value.
    pub null: Option<Null>,
    /// A plainer error than the codec's own for a value that it did not read, if there is one.
    pub diagnose: fn(Raw<'_>) -> Option<Error>,
    /// Judges a stored output that differs from the one that its value would get.
    pub audit: fn(&Shape, Difference<'_>) -> Freshness,
    /// What stands before and after the item in a list of one, if the codec also stores bare items.
    pub brackets: Option<[&'static [u8]; 2]>,
    /// Counts the items of an output without decoding them, if decoding can take far more memory.
    pub count_items: Option<fn(Raw<'_>) -> usize>,
    /// Merges a changed value into a stored one, if the format can hold parts that a type ignores.
    pub keep_unknown: Option<KeepUnknown>,
    /// What tells the format from any other, so that it upgrades with no `version`.
    pub recognizer: Option<Recognizer>,
}

impl Shape {
    /// A format of which only the name is known.
    pub const fn named(name: &'static str) -> Self {
        Self {
            name,
            settings: None,
            why_unsupported: None,
            why_options_invalid: None,
            fixed_items: None,
            frame_len: 0,
            item_len: 0,
            separator_len: 0,
            collection_lens: None,
            has_count_prefix: false,
            is_wrapped: false,
            max_item_len: None,
            is_exact: false,
            is_bare_string: false,
            may_hold_nul: true,
            may_end_in_space: true,
            last_character: None,
            lanes: None,
            content: None,
            is_jsonb: false,
            reads_text_and_blobs: false,
            native: None,
            bits: None,
            members: None,
            nests: |_| false,
            has_only_integers: || false,
            is_canonical: true,
            is_set: || false,
            text: TextShape::TEXT,
            text_match: || TextMatch::Exact,
            null: None,
            diagnose: |_| None,
            audit: |_, _| Freshness::Outdated,
            brackets: None,
            count_items: None,
            keep_unknown: None,
            recognizer: None,
        }
    }

    /// The codec `C` with the attribute's options.
    #[inline]
    pub fn codec<C: CodecOptions + Copy + Default>(&self) -> C {
        let settings = self.settings.and_then(|settings| <dyn Any>::downcast_ref(settings));
        settings.copied().unwrap_or_default()
    }
}

/// Takes a stored and a changed output of a codec. Returns the changed output together with the
/// stored parts that the Rust type does not know, or `None` if there are no such parts.
pub type KeepUnknown = fn(&[u8], &[u8]) -> Result<Option<Vec<u8>>, Error>;

/// A codec that has options of its own.
///
/// The derive starts from its constant `NEW`, calls the method of each option's name, and lets its
/// method `adjust_shape` adjust the [`Shape`]. All are `const`, so they cannot be this trait's.
pub trait CodecOptions: Any + Debug + Sync + RefUnwindSafe {}

/// The output as one name, or as names with a separator between them.
#[derive(Clone, Copy, Debug)]
pub struct Members {
    /// Whether the separator is a comma.
    pub has_commas: bool,
    /// Gives the names as they are written, if they are known.
    pub names: fn(&Shape) -> Vec<String>,
}

/// An output of the codec that was read, and the other one that writing its value gives.
#[derive(Clone, Copy, Debug)]
pub struct Difference<'a> {
    /// What the column holds.
    pub stored: Raw<'a>,
    /// What mpcol would store.
    pub own: Raw<'a>,
    /// Whether the column keeps the content's meaning, and not its spelling.
    pub is_normalized_json: bool,
}

/// What writing a value back would do to its column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// Nothing that counts.
    Current,
    /// It would store the same otherwise.
    Outdated,
    /// It would drop this, which the read passed over.
    WouldLose(String),
}

impl Freshness {
    pub(crate) fn current_if(is_alike: bool) -> Self {
        if is_alike { Self::Current } else { Self::Outdated }
    }
}

/// Whether two outputs for one value have the same bytes, and so differ only in an order.
pub(crate) fn is_reordering(one: &[u8], other: &[u8]) -> bool {
    let sorted = |bytes: &[u8]| {
        let mut sorted = bytes.to_vec();
        sorted.sort_unstable();
        sorted
    };
    one.len() == other.len() && sorted(one) == sorted(other)
}

/// Judges the output of a user's codec. Bytes may differ by a nonce, or by a field that the read
/// passed over, and no report would show which.
pub(crate) fn audit_custom(_: &Shape, Difference { stored, own, .. }: Difference<'_>) -> Freshness {
    Freshness::current_if(
        matches!(own, Raw::Bytes(_)) || is_reordering(stored.as_bytes(), own.as_bytes()),
    )
}

/// A text that stands for no value, as NULL does.
#[derive(Clone, Copy, Debug)]
pub struct Null {
    /// What to call it in a message.
    pub name: &'static str,
    /// Tells whether a text is it.
    pub is: fn(&str) -> bool,
}

/// Tells a format's values from those of other formats.
#[derive(Clone, Copy, Debug)]
pub struct Recognizer {
    /// Whether the bytes begin as a value does that can be told.
    pub begins: fn(&[u8]) -> bool,
    /// What such bytes are, if they did not read as the type.
    pub judge: fn(&[u8]) -> Recognition,
}

/// What a [`Recognizer`] makes of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recognition {
    /// It is well-formed.
    Whole,
    /// It is in the format up to a point, so it was cut or edited.
    Broken,
    /// It only begins alike.
    Foreign,
}
