//! Describes which texts `TextReader` reads as the same value, so that an SQL search can match all
//! of them.

use super::TextReader;
use crate::element::Element;
use crate::element::variants::Variant;

/// The texts that are read as the same value. Every variant except `Exact` also allows white space
/// around the text.
#[derive(Clone, Copy, Debug)]
pub enum TextMatch {
    /// Only the identical text matches.
    Exact,
    /// The text matches with any white space around it.
    Word,
    /// An integer matches with or without a plus sign and leading zeros, and with `-` or `−`
    /// (U+2212).
    Integer,
    /// A UUID matches in any letter case, and with or without hyphens, braces or `urn:uuid:`.
    Uuid,
    /// A variant's name or any of its aliases matches, in any letter case.
    Names(&'static [Variant]),
}

impl TextMatch {
    /// Returns the rule that applies to every part of a `T`.
    pub fn of<T: Element>() -> Self {
        if !T::TEXT.is_words {
            return Self::Exact;
        }
        if T::TEXT.is_numbers && !T::TEXT.has_fraction {
            return Self::Integer;
        }
        // An enum, a `bool` or a UUID records its rule in the reader before it parses. A trial read
        // therefore finds the rule through any wrapper types, even if the read fails.
        let reader = TextReader::standalone("0", None).ok().filter(|_| T::TEXT.parts == 1);
        let recorded = reader.and_then(|mut reader| {
            drop(T::read(&mut reader));
            reader.text_match
        });
        recorded.unwrap_or(Self::Word)
    }
}
