//! The separator between two parts or items, which is a character or a string.

/// A separator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sep {
    /// One character.
    Char(char),
    /// A string that is not exactly one character long.
    Text(&'static str),
}

/// The value of a `sep` option, which is a `char` or a `&str`. Both have a `get` method, so the
/// derive does not need to know the type.
pub struct SepOption<T>(pub T);

impl SepOption<char> {
    /// Returns the character as a separator.
    pub const fn get(self) -> Sep {
        Sep::Char(self.0)
    }
}

impl SepOption<&'static str> {
    /// Returns the string as a separator. A string of one character becomes `Sep::Char`.
    pub const fn get(self) -> Sep {
        let sep = Sep::Text(self.0);
        match sep.last() {
            Some(only) if only.len_utf8() == self.0.len() => Sep::Char(only),
            _ => sep,
        }
    }
}

/// Counts the characters of a text in a `const`. In UTF-8, each character has exactly one byte that
/// is not a continuation byte.
pub(crate) const fn count_characters(text: &str) -> usize {
    let mut bytes = text.as_bytes();
    let mut count = 0_usize;
    while let [byte, rest @ ..] = bytes {
        bytes = rest;
        count = count.saturating_add(if *byte & 0xC0 == 0x80 { 0 } else { 1 });
    }
    count
}

impl Sep {
    /// Returns the separator's length in characters, and its length in bytes.
    pub(crate) const fn lengths(self) -> (usize, usize) {
        match self {
            Self::Char(sep) => (1, sep.len_utf8()),
            Self::Text(sep) => (count_characters(sep), sep.len()),
        }
    }

    /// Returns the separator's last character. It decodes the UTF-8 by hand, backwards from the
    /// end.
    #[expect(clippy::as_conversions, reason = "neither `from` nor `chars` is `const`")]
    pub(crate) const fn last(self) -> Option<char> {
        let mut bytes = match self {
            Self::Char(sep) => return Some(sep),
            Self::Text(sep) => sep.as_bytes(),
        };
        let mut code = 0;
        let mut shift = 0_u32;
        while let [rest @ .., byte] = bytes {
            code |= ((*byte & 0x7F >> byte.leading_ones()) as u32) << shift;
            if byte.leading_ones() != 1 {
                return char::from_u32(code);
            }
            bytes = rest;
            shift = shift.saturating_add(6);
        }
        None
    }

    /// Returns whether the separator contains this ASCII character.
    #[expect(clippy::as_conversions, reason = "`from` is not `const`")]
    pub(crate) const fn contains(self, ascii: u8) -> bool {
        let mut bytes = match self {
            Self::Char(sep) => return sep == ascii as char,
            Self::Text(sep) => sep.as_bytes(),
        };
        while let [first, rest @ ..] = bytes
            && *first != ascii
        {
            bytes = rest;
        }
        !bytes.is_empty()
    }

    /// Returns whether the separator may contain `character`. If `character` is not ASCII, the
    /// answer is true for every `Sep::Text` that is not ASCII.
    pub(crate) const fn may_contain(self, character: char) -> bool {
        let mut utf8 = [0; 4];
        match (self, character.encode_utf8(&mut utf8).as_bytes()) {
            (_, &[ascii]) => self.contains(ascii),
            (Self::Char(sep), _) => sep == character,
            (Self::Text(sep), _) => !sep.is_ascii(),
        }
    }

    #[inline]
    pub(super) fn push_to(self, text: &mut String) {
        match self {
            Self::Char(sep) => text.push(sep),
            Self::Text(sep) => text.push_str(sep),
        }
    }

    #[inline]
    pub(super) fn strip_from_start(self, text: &str) -> Option<&str> {
        match self {
            Self::Char(sep) => text.strip_prefix(sep),
            Self::Text(sep) => text.strip_prefix(sep),
        }
    }

    pub(super) fn strip_from_end(self, text: &str) -> Option<&str> {
        match self {
            Self::Char(sep) => text.strip_suffix(sep),
            Self::Text(sep) => text.strip_suffix(sep),
        }
    }

    /// Splits `text` at the first separator, and returns the text before it and the text after it.
    #[inline]
    pub(super) fn split(self, text: &str) -> Option<(&str, &str)> {
        match self {
            // Most parts are so short that a simple loop is faster than `split_once`.
            Self::Char(sep) if sep.is_ascii() => {
                let (part, after) =
                    text.split_at(text.bytes().position(|byte| char::from(byte) == sep)?);
                Some((part, after.get(1..)?))
            }
            Self::Char(sep) => text.split_once(sep),
            Self::Text(sep) => text.split_once(sep),
        }
    }

    /// Returns whether a reader could find the separator inside `value`, or overlapping one of its
    /// ends. For example, `a:` clashes with the separator `::`, because `a:::b` would be split
    /// after `a`.
    pub(super) fn clashes_with(self, value: &str) -> bool {
        let Self::Text(sep) = self else { return self.split(value).is_some() };
        let mut before = sep.chars();
        let mut after = sep.chars();
        before.next();
        after.next_back();
        [before.as_str(), value, after.as_str()].concat().contains(sep)
    }
}
