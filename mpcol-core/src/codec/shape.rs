//! What a codec declares about its output, so that other code need not ask which codec it is.

use std::any::Any;
use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use crate::Error;
use crate::element::text::TextMatch;
use crate::element::{Lane, TextShape};
use crate::native::Native;
use crate::stored::{Content, Raw};

/// What is known about a codec's output without a value. The compile-time checks, padding,
/// compression and SQL generation all use it.
///
/// Unless a field says otherwise, lengths count characters for a text and bytes for a blob.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The codec's name in `#[column(codec = "…")]`.
    pub name: &'static str,
    /// The codec value that holds the attribute's options, such as `sep`. See [`Shape::codec`].
    pub codec_options: Option<&'static dyn CodecOptions>,
    /// The compile error for a type that meets the codec's trait bounds but cannot be stored, such
    /// as a list of `u64` under `array`.
    pub why_unsupported: Option<&'static str>,
    /// The compile error for options that conflict, such as `wrap` together with `counted`.
    pub why_options_invalid: Option<&'static str>,

    /// The number of items if the type fixes it, such as 3 for `[f32; 3]`.
    pub fixed_items: Option<usize>,
    /// The minimum length of the output apart from its items and separators, such as 2 for the
    /// brackets of a JSON array.
    pub frame_len: usize,
    /// The minimum length of one item, such as 4 for an `f32` under `bytes`.
    pub item_len: usize,
    /// The length of the separator between two items.
    pub separator_len: usize,
    /// The `frame_len`, `item_len` and `separator_len` to use if the type is a collection. It is
    /// for codecs such as `json`, which accept any type and cannot tell whether it is a collection.
    pub collection_lens: Option<[usize; 3]>,
    /// Whether the output begins with the number of items, and a separator follows that number and
    /// each item, as in `2;a;b;`.
    pub has_count_prefix: bool,
    /// Whether a separator also appears before the first item and after the last, as in `;a;b;`.
    pub is_wrapped: bool,
    /// The maximum number of bytes in one item and its separator, or `None` if there is no maximum.
    pub max_item_len: Option<usize>,
    /// Whether `frame_len` and `item_len` are exact lengths, and not only minimums.
    pub has_exact_len: bool,

    /// Whether the output is the user's string, unchanged. Such output is padded and trimmed as
    /// text, even in a binary column.
    pub is_bare_string: bool,
    /// Whether a text output may contain NUL. If it may, the pipeline looks for NUL and refuses it.
    pub may_hold_nul: bool,
    /// Whether a text output may end in a space, which a `CHAR` column would strip.
    pub may_end_in_space: bool,
    /// The character that every text output ends with, such as `;` under `wrap`. It cannot be used
    /// as padding.
    pub last_character: Option<char>,
    /// Appends one [`Lane`] for each number in an item. It is set only if the output is packed
    /// items and nothing else. `compress = "pco"` uses it.
    pub lanes: Option<fn(&mut Vec<Lane>)>,

    /// The kind of content, such as JSON or XML, if some databases have an SQL type for it.
    pub content: Option<Content>,
    /// Whether the column should be `jsonb`, which keeps the meaning of JSON but not its exact
    /// text.
    pub is_jsonb: bool,
    /// The native type that is used on the databases that have it, such as a PostgreSQL array.
    pub native: Option<Native>,
    /// Whether the codec reads both texts and blobs, although it writes only one of the two.
    pub reads_text_and_blobs: bool,
    /// Returns the mask of all valid flags. It is set only if the output is an integer of flags.
    pub flag_mask: Option<fn() -> u64>,
    /// Describes the output for an `ENUM` or `SET` column, or is `None` if no such column can hold
    /// it.
    pub members: Option<Members>,
    /// Returns whether the type is known to accept this many levels of nesting, as
    /// `serde_json::Value` does.
    pub accepts_nesting: fn(usize) -> bool,
    /// Returns whether every number in the type is known to be an integer of at most 64 bits.
    pub has_only_integers: fn() -> bool,

    /// Whether equal values always have identical output. They do not for decimals, where `1.0`
    /// equals `1.00`.
    pub is_canonical: bool,
    /// Returns whether the type is a set, so that decoding drops duplicates and the stored order.
    pub is_set: fn() -> bool,
    /// Describes the text form of one item, such as its number of parts, if the items are elements.
    pub item_text: TextShape,
    /// Returns the rule for which stored texts decode to the same part of an item, such as the
    /// aliases of an enum variant. Searches use it.
    pub text_match: fn() -> TextMatch,

    /// The text that means "no value" in this format, such as JSON's `null`.
    pub null: Option<Null>,
    /// Returns a clearer error than the codec's own for a value that failed to decode, if it has
    /// one. For example, `json` recognizes SQLite's binary JSONB.
    pub diagnose: fn(Raw<'_>) -> Option<Error>,
    /// Decides whether a stored value is current, outdated, or would lose data in a rewrite. It is
    /// called when the stored output differs from the output that mpcol would write.
    pub audit: fn(&Shape, Difference<'_>) -> Freshness,
    /// The bytes before and after the item in a list of one item, such as `[` and `]`. It is set
    /// only if the codec can also store an item without a list.
    pub brackets: Option<[&'static [u8]; 2]>,
    /// Counts the items in an output without decoding them, so that `max_items` is checked early.
    /// It is set if decoding can need far more memory than the output's size.
    pub count_items: Option<fn(Raw<'_>) -> usize>,
    /// Merges a changed value into a stored value. It is set if the format can hold data that the
    /// Rust type ignores, such as an unknown JSON key.
    pub keep_unknown: Option<KeepUnknown>,
    /// Tells this format apart from all others, so that `upgrade_from` works without a `version`.
    pub recognizer: Option<Recognizer>,
}

impl Shape {
    /// Returns the shape of a format about which only the name is known.
    pub const fn named(name: &'static str) -> Self {
        Self {
            name,
            codec_options: None,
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
            has_exact_len: false,
            is_bare_string: false,
            may_hold_nul: true,
            may_end_in_space: true,
            last_character: None,
            lanes: None,
            content: None,
            is_jsonb: false,
            reads_text_and_blobs: false,
            native: None,
            flag_mask: None,
            members: None,
            accepts_nesting: |_| false,
            has_only_integers: || false,
            is_canonical: true,
            is_set: || false,
            item_text: TextShape::TEXT,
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

    /// Returns the codec `C` with the attribute's options, or its default if there are none.
    #[inline]
    pub fn codec<C: CodecOptions + Copy + Default>(&self) -> C {
        let codec = self.codec_options.and_then(|options| <dyn Any>::downcast_ref(options));
        codec.copied().unwrap_or_default()
    }
}

/// A function that receives a stored and a changed output of a codec. It returns the changed output
/// together with the stored data that the Rust type does not know, or `None` if there is no such
/// data.
pub type KeepUnknown = fn(&[u8], &[u8]) -> Result<Option<Vec<u8>>, Error>;

/// A codec that has options of its own.
///
/// The derive starts from the codec's constant `NEW`, and calls one method for each option, named
/// after that option. It then calls `adjust_shape` to update the [`Shape`]. All these methods are
/// `const`, so they cannot belong to this trait.
pub trait CodecOptions: Any + Debug + Sync + RefUnwindSafe {}

/// Describes an output that is one name or a list of names, as an `ENUM` or `SET` column holds.
#[derive(Clone, Copy, Debug)]
pub struct Members {
    /// Whether the separator is a comma, as a `SET` column requires.
    pub has_commas: bool,
    /// Returns every possible name in its stored form, or an empty list if the names are unknown.
    pub names: fn(&Shape) -> Vec<String>,
}

/// A stored output of a codec, and the different output that encoding its value again produces.
#[derive(Clone, Copy, Debug)]
pub struct Difference<'a> {
    /// What the column holds.
    pub stored: Raw<'a>,
    /// What mpcol would store.
    pub rewritten: Raw<'a>,
    /// Whether the database normalizes the JSON in this column, as it does for `jsonb`.
    pub is_normalized_json: bool,
}

/// What writing a value back would do to its column.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// A rewrite would change nothing that matters.
    Current,
    /// A rewrite would keep the value but change its bytes.
    Outdated,
    /// A rewrite would drop data that decoding ignored. The text describes that data.
    WouldLose(String),
}

impl Freshness {
    pub(crate) fn current_if(is_current: bool) -> Self {
        if is_current { Self::Current } else { Self::Outdated }
    }
}

/// Returns whether two outputs consist of the same bytes in any order. For two outputs of one
/// value, this suggests that only the order of a hashed collection differs.
pub(crate) fn is_reordering(one: &[u8], other: &[u8]) -> bool {
    let sorted = |bytes: &[u8]| {
        let mut sorted = bytes.to_vec();
        sorted.sort_unstable();
        sorted
    };
    one.len() == other.len() && sorted(one) == sorted(other)
}

/// Audits the output of a user's codec. A text is outdated unless it is only reordered. A blob
/// always counts as current: it may differ by a nonce or by a field that decoding ignored, and a
/// report could not show which.
pub(crate) fn audit_custom(
    _: &Shape,
    Difference { stored, rewritten, .. }: Difference<'_>,
) -> Freshness {
    Freshness::current_if(
        matches!(rewritten, Raw::Bytes(_))
            || is_reordering(stored.as_bytes(), rewritten.as_bytes()),
    )
}

/// A text that means "no value", as SQL's NULL does.
#[derive(Clone, Copy, Debug)]
pub struct Null {
    /// The name of this text in error messages.
    pub name: &'static str,
    /// Returns whether a stored text means "no value".
    pub matches: fn(&str) -> bool,
}

/// Tells the values of one format apart from the values of other formats.
#[derive(Clone, Copy, Debug)]
pub struct Recognizer {
    /// Returns whether the bytes begin like a recognizable value of this format, such as with `[`.
    pub has_prefix: fn(&[u8]) -> bool,
    /// Classifies bytes that `has_prefix` accepted, but that failed to decode as the Rust type.
    pub classify: fn(&[u8]) -> Recognition,
}

/// How a [`Recognizer`] classifies a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recognition {
    /// The value is well-formed in this format.
    WellFormed,
    /// The value follows this format up to some point, so it was truncated or edited.
    Damaged,
    /// The value is in a different format that happens to begin the same way.
    OtherFormat,
}
