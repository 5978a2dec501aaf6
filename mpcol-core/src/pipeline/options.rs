//! The options of the steps around the codec.

use super::{Compression, OnError};

/// The options that any codec takes, under their names in a `#[column]` attribute.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the manual's page on attributes describes each")]
pub struct Options {
    pub max_len: Option<usize>,
    pub min_items: Option<usize>,
    pub max_items: Option<usize>,
    pub pad: bool,
    /// The `'0'` of `pad = '0'`.
    pub fill: Option<char>,
    pub align: Option<Align>,
    pub or_default: bool,
    /// On a string, where it lets spaces go as padding.
    pub trim: bool,
    pub compress: Option<Compression>,
    pub version: Option<u8>,
    pub blob: bool,
    pub on_error: Option<OnError>,
}

/// The end of its width at which a text stands. The fill takes the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    /// `align = "left"`.
    Left,
    /// `align = "right"`.
    Right,
}

impl Options {
    /// What holds where the attribute says nothing.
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

    /// These options with a model field's own on top. Of two limits the stricter holds.
    #[must_use]
    pub const fn merged_with(mut self, by: &Self) -> Self {
        self.max_len = choose(self.max_len, by.max_len, true);
        self.max_items = choose(self.max_items, by.max_items, true);
        self.min_items = choose(self.min_items, by.min_items, false);
        if by.on_error.is_some() {
            self.on_error = by.on_error;
        }
        self
    }
}

const fn choose(one: Option<usize>, other: Option<usize>, the_lower: bool) -> Option<usize> {
    match (one, other) {
        (Some(first), Some(second)) if (first < second) != the_lower => other,
        (None, _) => other,
        _ => one,
    }
}
