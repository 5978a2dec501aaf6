//! What stands between two values.

/// A separator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sep {
    /// One character.
    Char(char),
    /// Any other number of them.
    Text(&'static str),
}

/// The value of a `sep` option, whichever of the two types it has.
pub struct SepOption<T>(pub T);

impl SepOption<char> {
    /// The separator.
    pub const fn get(self) -> Sep {
        Sep::Char(self.0)
    }
}

impl SepOption<&'static str> {
    /// The separator.
    pub const fn get(self) -> Sep {
        let sep = Sep::Text(self.0);
        match sep.last() {
            Some(only) if only.len_utf8() == self.0.len() => Sep::Char(only),
            _ => sep,
        }
    }
}

/// Each character has one byte that is no continuation.
pub(crate) const fn count_characters(text: &str) -> usize {
    let (mut bytes, mut count) = (text.as_bytes(), 0_usize);
    while let [byte, rest @ ..] = bytes {
        (bytes, count) = (rest, count.saturating_add(if *byte & 0xC0 == 0x80 { 0 } else { 1 }));
    }
    count
}

impl Sep {
    /// The number of characters, and that of bytes.
    pub(crate) const fn lengths(self) -> (usize, usize) {
        match self {
            Self::Char(sep) => (1, sep.len_utf8()),
            Self::Text(sep) => (count_characters(sep), sep.len()),
        }
    }

    /// Its last character.
    #[expect(clippy::as_conversions, reason = "neither `from` nor `chars` is `const`")]
    pub(crate) const fn last(self) -> Option<char> {
        let mut bytes = match self {
            Self::Char(sep) => return Some(sep),
            Self::Text(sep) => sep.as_bytes(),
        };
        let (mut code, mut shift) = (0, 0_u32);
        while let [rest @ .., byte] = bytes {
            code |= ((*byte & 0x7F >> byte.leading_ones()) as u32) << shift;
            if byte.leading_ones() != 1 {
                return char::from_u32(code);
            }
            (bytes, shift) = (rest, shift.saturating_add(6));
        }
        None
    }

    /// Whether it holds this ASCII character.
    #[expect(clippy::as_conversions, reason = "`from` is not `const`")]
    pub(crate) const fn holds(self, ascii: u8) -> bool {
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

    /// Whether it holds this character or, if that is not ASCII, any such.
    pub(crate) const fn may_hold(self, character: char) -> bool {
        let mut utf8 = [0; 4];
        match (self, character.encode_utf8(&mut utf8).as_bytes()) {
            (_, &[ascii]) => self.holds(ascii),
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

    /// What is before its first occurrence, and what is after.
    #[inline]
    pub(super) fn split(self, text: &str) -> Option<(&str, &str)> {
        match self {
            // Most values are too short for a search to pay.
            Self::Char(sep) if sep.is_ascii() => {
                let (part, after) =
                    text.split_at(text.bytes().position(|byte| char::from(byte) == sep)?);
                Some((part, after.get(1..)?))
            }
            Self::Char(sep) => text.split_once(sep),
            Self::Text(sep) => text.split_once(sep),
        }
    }

    /// Whether a reader could find it in the value, or across one of the value's ends.
    pub(super) fn clashes_with(self, value: &str) -> bool {
        let Self::Text(sep) = self else { return self.split(value).is_some() };
        let (mut before, mut after) = (sep.chars(), sep.chars());
        before.next();
        after.next_back();
        [before.as_str(), value, after.as_str()].concat().contains(sep)
    }
}
