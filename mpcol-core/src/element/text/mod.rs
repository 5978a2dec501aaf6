//! Elements as text. The parts of an element are written in order, with a separator between them.
//!
//! A *record* is the text of a whole list, such as `1;2;3;4` for two points. A *bare* part is a
//! part without quotes. A *word* is a part whose surrounding white space has no meaning, such as a
//! number, a date or an enum's name.

mod read;
mod separator;
mod text_match;
mod write;

pub use self::read::TextReader;
pub(crate) use self::separator::count_characters;
pub use self::separator::{Sep, SepOption};
pub use self::text_match::TextMatch;
pub use self::write::TextWriter;
use super::Element;
use crate::Error;

/// The rules for separating and quoting parts. The fields are named after the options of the
/// `delimited` codec.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the manual's page on attributes describes each")]
pub struct Syntax {
    pub sep: Sep,
    pub part_sep: Option<char>,
    pub wrap: bool,
    pub quote: bool,
    pub trim: bool,
    pub skip_empty: bool,
    pub counted: bool,
    pub decimal: Option<char>,
}

impl Syntax {
    /// The syntax of an attribute that sets no options.
    pub(crate) const DEFAULT: Self = Self {
        sep: Sep::Char(';'),
        part_sep: None,
        wrap: false,
        quote: true,
        trim: false,
        skip_empty: false,
        counted: false,
        decimal: None,
    };

    /// Returns the syntax for a single value outside a list. It has no quoting, and its separator
    /// is NUL, which no valid text contains.
    pub const fn standalone(decimal: Option<char>) -> Self {
        Self { sep: Sep::Char('\0'), quote: false, decimal, ..Self::DEFAULT }
    }

    /// Returns the separator as a byte, if it is one ASCII character and there is no `part_sep`.
    #[inline]
    pub(crate) fn ascii_separator(&self) -> Option<u8> {
        match (self.sep, self.part_sep) {
            (Sep::Char(sep), None) if sep.is_ascii() => sep.try_into().ok(),
            _ => None,
        }
    }

    /// Returns the separator as a byte, if there is no `part_sep` and the separator is an ASCII
    /// character that cannot appear in a number. Numbers then need no quotes, and can be parsed
    /// without searching for the separator first.
    #[inline]
    fn number_separator(&self) -> Option<u8> {
        self.ascii_separator().filter(|sep| !sep.is_ascii_alphanumeric() && !b"+-.".contains(sep))
    }

    /// Returns the separator between the parts of an item if `is_within_item`, and otherwise the
    /// separator between items.
    #[inline]
    fn separator_for(&self, is_within_item: bool) -> Sep {
        self.part_sep.filter(|_| is_within_item).map_or(self.sep, Sep::Char)
    }

    /// Returns the text of one item, as it appears in a record.
    pub fn format_item<T: Element>(&self, item: &T) -> Result<String, Error> {
        let mut writer = TextWriter::new(*self, 0);
        item.write(&mut writer)?;
        Ok(writer.finish())
    }
}

/// The properties of an element's text that are known at compile time.
#[derive(Clone, Copy, Debug)]
pub struct TextShape {
    /// The number of parts.
    pub parts: usize,
    /// The minimum number of characters in all parts together, without separators.
    pub min_len: usize,
    /// Whether the first part is a word, such as a number or a name, around which white space has
    /// no meaning.
    pub starts_with_word: bool,
    /// Whether every part is a word.
    pub is_words: bool,
    /// Whether every part is a number.
    pub is_numbers: bool,
    /// Whether no part is longer than a few dozen bytes.
    pub is_short: bool,
    /// Whether some part may be `None`.
    pub is_optional: bool,
    /// Whether some part is written with a decimal mark.
    pub has_fraction: bool,
    /// Whether the element is one ISO 8601 date or time. A truncated date can still parse, but as a
    /// different value.
    pub is_date: bool,
    /// Whether the element is a struct, a tuple or an array, even if it has only one part.
    pub is_compound: bool,
    /// Whether equal values always have the same text.
    pub is_canonical: bool,
}

impl TextShape {
    /// The shape with no parts, which is the starting point for [`then`](Self::then).
    pub const EMPTY: Self = Self { parts: 0, ..Self::INTEGER.with_min_len(0) };
    /// The shape of one part that can be any text.
    pub const TEXT: Self =
        Self { starts_with_word: false, is_words: false, is_short: false, ..Self::WORD };
    pub(crate) const WORD: Self = Self { is_numbers: false, ..Self::INTEGER };
    pub(crate) const FRACTION: Self = Self { has_fraction: true, ..Self::INTEGER };
    pub(crate) const INTEGER: Self = Self {
        parts: 1,
        min_len: 1,
        starts_with_word: true,
        is_words: true,
        is_numbers: true,
        is_short: true,
        is_optional: false,
        has_fraction: false,
        is_date: false,
        is_compound: false,
        is_canonical: true,
    };

    pub(crate) const fn with_min_len(self, min_len: usize) -> Self {
        Self { min_len, ..self }
    }

    /// Returns the shape of these parts followed by the parts of `next`.
    #[must_use]
    pub const fn then(self, next: Self) -> Self {
        Self {
            parts: self.parts.saturating_add(next.parts),
            min_len: self.min_len.saturating_add(next.min_len),
            starts_with_word: if self.parts == 0 { next } else { self }.starts_with_word,
            is_words: self.is_words && next.is_words,
            is_numbers: self.is_numbers && next.is_numbers,
            is_short: self.is_short && next.is_short,
            is_optional: self.is_optional || next.is_optional,
            has_fraction: self.has_fraction || next.has_fraction,
            is_date: self.parts == 0 && next.is_date,
            is_compound: true,
            is_canonical: self.is_canonical && next.is_canonical,
        }
    }
}
