//! Writes the parts of a record, quoting those that need it.

use std::fmt::{Display, Write};

use super::Syntax;
use crate::Error;
use crate::error::Excerpt;
use crate::stored::refuse_nul;

/// Takes an element's parts, one call for each.
#[derive(Debug)]
pub struct Writer {
    out: String,
    syntax: Syntax,
    numbers_are_bare: bool,
    has_parts: bool,
    scratch: String,
}

impl Writer {
    pub(crate) fn new(syntax: Syntax, capacity: usize) -> Self {
        Self {
            out: String::with_capacity(capacity),
            syntax,
            numbers_are_bare: syntax.numbers_are_bare(),
            has_parts: false,
            scratch: String::new(),
        }
    }

    pub(crate) fn finish(self) -> String {
        self.out
    }

    /// Writes a part as it is.
    #[inline]
    pub(crate) fn bare(&mut self, text: &str) {
        if self.has_parts {
            self.out.push(self.syntax.sep);
        }
        self.has_parts = true;
        self.out.push_str(text);
    }

    /// Writes any text.
    pub fn text(&mut self, text: &str) -> Result<(), Error> {
        let sep = self.syntax.sep;
        let has_edge = text.starts_with(char::is_whitespace) || text.ends_with(char::is_whitespace);
        let [sep_start, ..] = utf8_of(sep);
        let is_plain = !text.is_empty()
            && !has_edge
            && !text
                .bytes()
                .any(|byte| byte == sep_start || matches!(byte, 0 | b'"' | b'\n' | b'\r'));
        if is_plain {
            self.bare(text);
            return Ok(());
        }

        refuse_nul(text)?;
        if !self.syntax.quote {
            self.check_unquoted(text, has_edge)?;
            self.bare(text);
        } else if text.is_empty() || has_edge || text.contains([sep, '"', '\n', '\r']) {
            self.quoted(text);
        } else {
            self.bare(text);
        }
        Ok(())
    }

    fn quoted(&mut self, text: &str) {
        self.bare("\"");
        for piece in text.split_inclusive('"') {
            self.out.push_str(piece);
            if piece.ends_with('"') {
                self.out.push('"');
            }
        }
        self.out.push('"');
    }

    fn check_unquoted(&self, text: &str, has_edge: bool) -> Result<(), Error> {
        let cause = if text.contains(self.syntax.sep) {
            "holds the separator"
        } else if has_edge && self.syntax.trim {
            "has white space at an end, which `trim` would drop"
        } else if text.is_empty() && self.syntax.skip_empty {
            "is empty, so `skip_empty` would drop it"
        } else {
            return Ok(());
        };
        let text = Excerpt(text);
        Err(Error::lossy(format_args!(
            "{text} {cause}; change the item, or remove `quote = false`"
        )))
    }

    /// Writes what `Display` gives.
    pub fn display<T: Display>(&mut self, value: &T) -> Result<(), Error> {
        self.with_scratch(|writer, scratch| {
            write!(scratch, "{value}").map_err(|_| Error::custom("the item's `Display` failed"))?;
            writer.text(scratch)
        })
    }

    /// Writes an integer.
    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) -> Result<(), Error> {
        self.numeral(itoa::Buffer::new().format(value))
    }

    /// Writes a float with the fewest digits that read back exactly.
    #[inline]
    pub fn float<F: zmij::Float + Into<f64> + Copy>(&mut self, value: F) -> Result<(), Error> {
        let wide: f64 = value.into();
        if !wide.is_finite() {
            let infinity = if wide > 0.0 { "Infinity" } else { "-Infinity" };
            return self.numeral(if wide.is_nan() { "NaN" } else { infinity });
        }
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format_finite(value);
        self.fraction(digits.strip_suffix(".0").unwrap_or(digits))
    }

    /// Writes a number that is spelt with a decimal point.
    #[inline]
    pub fn fraction(&mut self, digits: &str) -> Result<(), Error> {
        if self.syntax.decimal != Some(',') {
            return self.numeral(digits);
        }
        self.with_scratch(|writer, scratch| {
            scratch.extend(digits.chars().map(|each| if each == '.' { ',' } else { each }));
            writer.numeral(scratch)
        })
    }

    #[inline]
    fn numeral(&mut self, digits: &str) -> Result<(), Error> {
        if !self.numbers_are_bare {
            return self.text(digits);
        }
        self.bare(digits);
        Ok(())
    }

    /// Writes `None` as so many bare empty parts.
    pub(crate) fn none(&mut self, parts: usize) -> Result<(), Error> {
        if self.syntax.skip_empty {
            return Err(Error::lossy("`skip_empty` would drop this `None`; remove one of the two"));
        }
        (0..parts).for_each(|_| self.bare(""));
        Ok(())
    }

    /// Writes the inside of a `Some`, which must not look like `None`.
    pub(crate) fn some(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let start = self.out.len();
        write(self)?;
        if self.out.split_at(start).1.chars().all(|each| each == self.syntax.sep) {
            let error = "this `Some` is stored as nothing, so it would read back as `None`; use \
                         `None`, or `codec = \"json\"`";
            return Err(Error::lossy(error));
        }
        Ok(())
    }

    /// Lends a buffer that all items share, so that none allocates.
    fn with_scratch<R>(&mut self, work: impl FnOnce(&mut Self, &mut String) -> R) -> R {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        let result = work(self, &mut scratch);
        self.scratch = scratch;
        result
    }
}

pub(crate) fn utf8_of(character: char) -> [u8; 4] {
    let mut bytes = [0; 4];
    character.encode_utf8(&mut bytes);
    bytes
}
