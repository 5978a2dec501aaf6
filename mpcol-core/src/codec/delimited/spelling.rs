//! What a search must know to take a record apart as the reader does.

use super::{DelimitedCodec, Reader};
use crate::Error;
use crate::element::variants::Variant;
use crate::element::{Element, TextShape};
use crate::pipeline::Options;

/// Which texts are read as the same value.
#[derive(Clone, Copy, Debug)]
pub enum Spelling {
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

impl Spelling {
    /// What holds for every part of a `T`.
    pub fn of<T: Element>() -> Self {
        if !T::TEXT.is_words {
            return Self::Exact;
        }
        if T::TEXT.is_numbers && !T::TEXT.has_fraction {
            return Self::Integer;
        }
        // A trial read reaches the names of an enum through any wrappers, whether or not it fails.
        let reader = Reader::lone("0", None).ok().filter(|_| T::TEXT.parts == 1);
        let noted = reader.and_then(|mut reader| {
            drop(T::read(&mut reader));
            reader.spelling
        });
        noted.unwrap_or(Self::Word)
    }
}

/// The values of a record that mpcol wrote, without their count. A bare empty one is `None`.
pub fn values(options: &Options, text: &str) -> Result<Vec<Option<String>>, Error> {
    let mut reader = Reader::record(DelimitedCodec::from_options(options), text, TextShape::TEXT)?;
    let values = std::iter::from_fn(|| reader.has_item().then(|| Element::read(&mut reader)));
    values.skip(options.counted.into()).collect()
}

/// The text of an item of one part, with no quotes around it.
pub fn value_of<T: Element>(options: &Options, item: &T) -> Result<String, Error> {
    let codec = DelimitedCodec::lone(options.decimal);
    super::spell(&codec, item)
}
