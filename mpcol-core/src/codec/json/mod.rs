//! `codec = "json"`: compact JSON through serde. A value that would not read back is refused.

pub(super) mod audit;
pub(super) mod count;
mod guard;
mod pass_state;
pub mod plain_list;
mod presort;
mod recognize;
mod sort;
mod tree;
mod types;
mod write;

use serde::de::DeserializeOwned;

pub use self::write::encode;
use super::serde_support::{Serde, with_short_quote};
use super::{CodecOptions, ColumnCodec, Null, Recognizer, Shape};
use crate::Error;
use crate::stored::Content;

/// `codec = "json"`: compact JSON through serde, with exact floats.
///
/// It refuses the values that serde_json would change or could not read back: NaN and the
/// infinities, a `Some` that serializes as `null`, more than 127 levels of nesting, a string that
/// contains NUL, and a value that does not read back because of its serde attributes.
///
/// It needs the cargo feature `json`, which is on by default.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct JsonCodec {
    jsonb: bool,
}

#[doc(hidden)]
impl JsonCodec {
    pub const NEW: Self = Self { jsonb: false };

    pub const fn jsonb(self) -> Self {
        Self { jsonb: true }
    }

    pub const fn adjust_shape(&self, shape: Shape) -> Shape {
        Shape { is_jsonb: self.jsonb, ..shape }
    }
}

impl CodecOptions for JsonCodec {}

/// The part of the shape that is true of all JSON, whatever the Rust type is.
pub const SHAPE: Shape = Shape {
    content: Some(Content::Json),
    reads_text_and_blobs: true,
    may_hold_nul: false,
    may_end_in_space: false,
    collection_lens: Some(["[]".len(), 1, 1]),
    null: Some(Null { name: "JSON `null`", matches: |text| text.trim_ascii() == "null" }),
    diagnose: recognize::diagnose,
    recognizer: Some(Recognizer {
        has_prefix: recognize::begins_with_bracket,
        classify: recognize::classify,
    }),
    frame_len: 1,
    count_items: Some(count::count_items),
    ..Shape::named("json")
};

impl<T: Serde> ColumnCodec<T> for JsonCodec {
    type Stored = String;
    const SHAPE: Shape = Shape {
        brackets: Some([b"[", b"]"]),
        is_set: types::is_set::<T>,
        accepts_nesting: types::accepts_nesting::<T>,
        has_only_integers: types::has_only_integers::<T>,
        audit: |_, difference| {
            audit::audit(difference, &audit::rewriter::<T>(), write::rewrite::<T>)
        },
        keep_unknown: Some(|stored, changed| {
            audit::rewriter::<T>().keep_unknown(audit::without_byte_order_mark(stored), changed)
        }),
        ..SHAPE
    };

    fn encode(&self, value: &T) -> Result<String, Error> {
        write::encode_checked(value)
    }

    fn decode(&self, text: &str) -> Result<T, Error> {
        ReadOnly.decode(text)
    }
}

/// Reads JSON into a type that need not implement `Serialize`.
#[derive(Default)]
pub struct ReadOnly;

impl<T: DeserializeOwned> ColumnCodec<T> for ReadOnly {
    type Stored = String;
    const SHAPE: Shape = SHAPE;

    fn encode(&self, _: &T) -> Result<String, Error> {
        Err(Error::custom("this codec only reads"))
    }

    fn decode(&self, text: &str) -> Result<T, Error> {
        serde_json::from_str(text.strip_prefix('\u{feff}').unwrap_or(text)).map_err(decode_error)
    }
}

pub(super) fn decode_error(error: serde_json::Error) -> Error {
    let problem =
        if error.is_data() { "the JSON does not fit the type" } else { "the text is not JSON" };
    Error::malformed(format_args!("{problem}: {}", with_short_quote(&error.to_string())))
}

/// Returns the text in a JSON string, or `None` if the JSON is not a string.
pub fn as_text(json: &str) -> Option<String> {
    serde_json::from_str(json).ok()
}

/// Returns the texts in a JSON array of strings, or `None` for any other JSON.
pub fn as_texts(json: &str) -> Option<Vec<String>> {
    serde_json::from_str(json).ok()
}
