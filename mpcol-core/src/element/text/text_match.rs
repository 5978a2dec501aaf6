//! What a search must know to take a record apart as the reader does.

use super::TextReader;
use crate::element::Element;
use crate::element::variants::Variant;

/// Which texts are read as the same value.
#[derive(Clone, Copy, Debug)]
pub enum TextMatch {
    /// Only the text itself.
    Exact,
    /// The text with any white space around it. So it is with all that follow.
    Word,
    /// With or without a plus sign and leading zeros, and with either minus sign.
    Integer,
    /// In any letter case, with or without hyphens, braces or `urn:uuid:`.
    Uuid,
    /// A name or its aliases, in any letter case.
    Names(&'static [Variant]),
}

impl TextMatch {
    /// What holds for every part of a `T`.
    pub fn of<T: Element>() -> Self {
        if !T::TEXT.is_words {
            return Self::Exact;
        }
        if T::TEXT.is_numbers && !T::TEXT.has_fraction {
            return Self::Integer;
        }
        // A trial read reaches the names of an enum through any wrappers, whether or not it fails.
        let reader = TextReader::standalone("0", None).ok().filter(|_| T::TEXT.parts == 1);
        let noted = reader.and_then(|mut reader| {
            drop(T::read(&mut reader));
            reader.text_match
        });
        noted.unwrap_or(Self::Word)
    }
}
