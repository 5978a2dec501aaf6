//! Writes the parts of a record, quoting those that need it.

use super::{Sep, Syntax};
use crate::Error;
use crate::error::Excerpt;
use crate::stored::refuse_nul;

/// Builds a record. An element calls one method for each of its parts.
#[derive(Debug)]
pub struct TextWriter {
    out: String,
    syntax: Syntax,
    /// The separator, if it is one ASCII character and there is no `part_sep`.
    ascii_separator: Option<u8>,
    /// Whether no number can contain the separator, so that numbers never need quotes.
    numbers_are_bare: bool,
    /// The separator to write before the next part. It is `None` before the first part.
    next_separator: Option<Sep>,
    /// Whether a non-empty part has been written.
    has_content: bool,
    scratch: String,
}

impl TextWriter {
    #[inline]
    pub(crate) fn new(syntax: Syntax, capacity: usize) -> Self {
        Self {
            out: String::with_capacity(capacity),
            syntax,
            ascii_separator: syntax.ascii_separator(),
            numbers_are_bare: syntax.number_separator().is_some(),
            next_separator: None,
            has_content: false,
            scratch: String::new(),
        }
    }

    /// Writes the separator that `wrap` or `counted` needs at the start or the end of the record.
    pub(crate) fn wrap(&mut self) {
        self.syntax.sep.push_to(&mut self.out);
    }

    /// Returns whether nothing has been written, apart from the opening separator of the `wrap`
    /// option.
    pub(crate) fn is_empty(&self) -> bool {
        self.out.len() == if self.syntax.wrap { self.syntax.sep.lengths().1 } else { 0 }
    }

    #[inline]
    pub(crate) fn finish(self) -> String {
        self.out
    }

    /// Ends an item, so that the next part is preceded by `sep` instead of `part_sep`.
    #[inline]
    pub(crate) fn end_item(&mut self) {
        self.next_separator = Some(self.syntax.sep);
    }

    /// Writes a part without quoting or checking it.
    #[inline]
    pub(crate) fn bare(&mut self, text: &str) {
        match (self.next_separator.replace(self.syntax.separator_for(true)), self.ascii_separator) {
            (None, _) => {}
            (Some(_), Some(sep)) => self.out.push((sep & 0x7F).into()),
            (Some(next_separator), None) => next_separator.push_to(&mut self.out),
        }
        self.has_content |= !text.is_empty();
        self.out.push_str(text);
    }

    /// Writes a text as one part, in quotes if necessary.
    #[inline]
    pub fn text(&mut self, text: &str) -> Result<(), Error> {
        let is_plain = |sep| {
            (is_visible_ascii(text.as_bytes().first()) && is_visible_ascii(text.as_bytes().last()))
                && !text.bytes().any(|byte| is_special(byte, sep))
        };
        if self.ascii_separator.is_some_and(is_plain) {
            self.bare(text);
            return Ok(());
        }
        self.text_slow(text)
    }

    /// Writes the leading items of a list of strings that clearly need no quotes, and returns how
    /// many it wrote. The caller writes the remaining items one by one.
    ///
    /// This fast path joins 32 items at a time, and then counts the special bytes among them in one
    /// pass with no branch. If the separators that it wrote are not the only special bytes, or an
    /// item is empty or may have white space at an end, it removes those items again and stops.
    #[inline]
    pub(crate) fn join<'t>(&mut self, mut texts: impl Iterator<Item = &'t str>) -> usize {
        const BATCH: usize = 32;
        let Some(sep) = self.ascii_separator.filter(|_| self.next_separator.is_none()) else {
            return 0;
        };
        let mut joined = 0_usize;
        loop {
            let start = self.out.len();
            let mut count = 0_u8;
            let mut has_edge_space = false;
            for text in texts.by_ref().take(BATCH) {
                has_edge_space |= !is_visible_ascii(text.as_bytes().first())
                    | !is_visible_ascii(text.as_bytes().last());
                self.out.push_str(text);
                self.out.push((sep & 0x7F).into());
                count = count.wrapping_add(1);
            }
            if has_edge_space
                || count == 0
                || count_special(self.out.as_bytes().split_at(start).1, sep) != usize::from(count)
            {
                // Remove the last separator too, because the next item writes its own.
                self.out.truncate(start.saturating_sub(joined.min(1)));
                self.next_separator = (joined > 0).then_some(self.syntax.sep);
                return joined;
            }
            joined = joined.wrapping_add(count.into());
        }
    }

    fn text_slow(&mut self, text: &str) -> Result<(), Error> {
        refuse_nul(text)?;
        let has_edge_space =
            text.starts_with(char::is_whitespace) || text.ends_with(char::is_whitespace);
        if !self.syntax.quote {
            self.check_unquoted(text, has_edge_space)?;
            self.bare(text);
        } else if text.is_empty()
            || has_edge_space
            || self.clashes_with_separator(text)
            || text.contains(['"', '\n', '\r'])
        {
            self.quoted(text);
        } else {
            self.bare(text);
        }
        Ok(())
    }

    fn clashes_with_separator(&self, text: &str) -> bool {
        self.syntax.sep.clashes_with(text)
            || self.syntax.part_sep.is_some_and(|sep| text.contains(sep))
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

    /// Refuses a text that would not read back equal under `quote = false`.
    fn check_unquoted(&self, text: &str, has_edge_space: bool) -> Result<(), Error> {
        let cause = if self.clashes_with_separator(text) {
            "holds the separator"
        } else if has_edge_space && self.syntax.trim {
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

    /// Writes an integer.
    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) -> Result<(), Error> {
        self.number_text(itoa::Buffer::new().format(value))
    }

    /// Writes a float with the fewest digits that read back exactly.
    #[inline]
    pub fn float<F: zmij::Float + Into<f64> + Copy>(&mut self, value: F) -> Result<(), Error> {
        let wide: f64 = value.into();
        if !wide.is_finite() {
            let infinity = if wide > 0.0 { "Infinity" } else { "-Infinity" };
            return self.number_text(if wide.is_nan() { "NaN" } else { infinity });
        }
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format_finite(value);
        self.fraction(digits.strip_suffix(".0").unwrap_or(digits))
    }

    /// Writes a number that is given with a decimal point, using the column's decimal mark.
    #[inline]
    pub fn fraction(&mut self, digits: &str) -> Result<(), Error> {
        if self.syntax.decimal != Some(',') {
            return self.number_text(digits);
        }
        self.with_scratch(|writer, scratch| {
            scratch.extend(digits.chars().map(|each| if each == '.' { ',' } else { each }));
            writer.number_text(scratch)
        })
    }

    #[inline]
    fn number_text(&mut self, digits: &str) -> Result<(), Error> {
        if !self.numbers_are_bare {
            return self.text(digits);
        }
        self.bare(digits);
        Ok(())
    }

    /// Writes `None` as `parts` empty parts without quotes.
    pub(crate) fn none(&mut self, parts: usize) -> Result<(), Error> {
        if self.syntax.skip_empty {
            return Err(Error::lossy("`skip_empty` would drop this `None`; remove one of the two"));
        }
        (0..parts).for_each(|_| self.bare(""));
        Ok(())
    }

    /// Writes the value inside a `Some`. Refuses a value whose parts are all empty and unquoted,
    /// because it would read back as `None`.
    pub(crate) fn some(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let had_content = std::mem::take(&mut self.has_content);
        write(self)?;
        let is_empty = !self.has_content;
        self.has_content |= had_content;
        if is_empty {
            let error = "this `Some` is stored as nothing, so it would read back as `None`; use \
                         `None`, or `codec = \"json\"`";
            return Err(Error::lossy(error));
        }
        Ok(())
    }

    /// Calls `work` with an empty buffer. All items reuse the buffer, to avoid an allocation for
    /// each.
    fn with_scratch<R>(&mut self, work: impl FnOnce(&mut Self, &mut String) -> R) -> R {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        let result = work(self, &mut scratch);
        self.scratch = scratch;
        result
    }
}

/// Returns whether the byte exists and is a visible ASCII character. A text that begins or ends
/// with such a byte has no white space at that end.
#[inline]
fn is_visible_ascii(byte: Option<&u8>) -> bool {
    byte.is_some_and(u8::is_ascii_graphic)
}

/// Returns whether a text that contains this byte may need quotes, or may be refused.
#[inline]
fn is_special(byte: u8, sep: u8) -> bool {
    (byte == sep) | (byte == b'"') | (byte <= b'\r')
}

/// Counts the bytes for which `is_special` is true. Each chunk is short enough to be counted in a
/// `u8`, which lets the processor handle many bytes in one instruction.
#[inline]
fn count_special(bytes: &[u8], sep: u8) -> usize {
    let count = |chunk: &[u8]| {
        chunk.iter().fold(0_u8, |count, &byte| count.wrapping_add(is_special(byte, sep).into()))
    };
    bytes.chunks(224).map(|chunk| usize::from(count(chunk))).sum()
}
