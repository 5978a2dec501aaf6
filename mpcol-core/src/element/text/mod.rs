//! Elements as text: their parts one after another, with a separator between them.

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

/// How parts are kept apart. The fields are the `delimited` options of the same names.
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
    /// What holds where the attribute says nothing.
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

    /// That of a value that stands alone, with nothing to keep it apart from.
    pub const fn standalone(decimal: Option<char>) -> Self {
        Self { sep: Sep::Char('\0'), quote: false, decimal, ..Self::DEFAULT }
    }

    /// The separator, if it is one ASCII character and stands between all values alike.
    #[inline]
    pub(crate) fn only_byte(&self) -> Option<u8> {
        match (self.sep, self.part_sep) {
            (Sep::Char(sep), None) if sep.is_ascii() => sep.try_into().ok(),
            _ => None,
        }
    }

    /// The same, if no number holds it, so that numbers need neither quotes nor a search.
    #[inline]
    fn number_end(&self) -> Option<u8> {
        self.only_byte().filter(|sep| !sep.is_ascii_alphanumeric() && !b"+-.".contains(sep))
    }

    /// The separator within an item, or else that between items.
    #[inline]
    fn between(&self, is_within_item: bool) -> Sep {
        self.part_sep.filter(|_| is_within_item).map_or(self.sep, Sep::Char)
    }

    /// One item as it stands in a record.
    pub fn format_item<T: Element>(&self, item: &T) -> Result<String, Error> {
        let mut writer = TextWriter::new(*self, 0);
        item.write(&mut writer)?;
        Ok(writer.finish())
    }
}

/// What is known of an element's text before there is a value.
#[derive(Clone, Copy, Debug)]
pub struct TextShape {
    /// How many separated values it takes.
    pub parts: usize,
    /// The least number of characters in all of them.
    pub min_len: usize,
    /// Whether the first part is a word: a number, a name, or the like, with no white space of its own.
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
    /// Whether it is one date or time in ISO 8601, whose start may read as another.
    pub is_date: bool,
    /// Whether it is a struct, a tuple or an array, even one of a single part.
    pub is_compound: bool,
    /// Whether equal values are always stored alike.
    pub is_canonical: bool,
}

impl TextShape {
    /// No parts at all: what [`then`](Self::then) starts from.
    pub const EMPTY: Self = Self { parts: 0, ..Self::INTEGER.at_least(0) };
    /// Any text.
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

    pub(crate) const fn at_least(self, min_len: usize) -> Self {
        Self { min_len, ..self }
    }

    /// These parts, followed by those of `next`.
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
