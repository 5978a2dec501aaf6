//! The options of the steps around the codec.

use super::{Compression, OnError};

/// The options that every codec accepts. The fields are named as in the `#[column]` attribute.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the manual's page on attributes describes each")]
pub struct Options {
    pub max_len: Option<usize>,
    pub min_items: Option<usize>,
    pub max_items: Option<usize>,
    pub pad: bool,
    /// The padding character, such as the `'0'` in `pad = '0'`.
    pub fill: Option<char>,
    pub align: Option<Align>,
    pub or_default: bool,
    /// Whether spaces at the padded end of a string count as padding, instead of being refused.
    pub trim: bool,
    pub compress: Option<Compression>,
    pub version: Option<u8>,
    pub blob: bool,
    pub on_error: Option<OnError>,
}

/// The side at which a padded text is placed. The padding goes on the other side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    /// `align = "left"`.
    Left,
    /// `align = "right"`.
    Right,
}

impl Options {
    /// The options of an attribute that sets none.
    pub const NONE: Self = Self {
        max_len: None,
        min_items: None,
        max_items: None,
        pad: false,
        fill: None,
        align: None,
        or_default: false,
        trim: false,
        compress: None,
        version: None,
        blob: false,
        on_error: None,
    };

    /// Combines a column type's options with the limits and `on_error` of a model field. If both
    /// set a limit, the stricter limit applies. The field's `on_error` replaces the type's.
    #[must_use]
    pub const fn merged_with(mut self, field: &Self) -> Self {
        self.max_len = pick_limit(self.max_len, field.max_len, true);
        self.max_items = pick_limit(self.max_items, field.max_items, true);
        self.min_items = pick_limit(self.min_items, field.min_items, false);
        if field.on_error.is_some() {
            self.on_error = field.on_error;
        }
        self
    }
}

/// Returns the lower or the higher of two limits. If only one is set, returns that limit.
const fn pick_limit(one: Option<usize>, other: Option<usize>, pick_lower: bool) -> Option<usize> {
    match (one, other) {
        (Some(first), Some(second)) if (first < second) != pick_lower => other,
        (None, _) => other,
        _ => one,
    }
}
