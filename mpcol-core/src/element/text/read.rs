//! Splits a record, the text of a whole list, into its parts in one pass.
//!
//! The codec calls `begin_item` before each item, and the element then calls one method for each of
//! its parts. For example, a `Vec<(i32, String)>` is read from `1;"a;b"; 2;c` like this:
//!
//! | call | returns | unread text afterwards |
//! |---|---|---|
//! | `begin_item(2)` | `true` | `1;"a;b"; 2;c` |
//! | `integer()` | `1` | `"a;b"; 2;c` |
//! | `text()` | `a;b`, because quotes protect the separator | ` 2;c` |
//! | `begin_item(2)` | `true` | ` 2;c` |
//! | `integer()` | `2`, because white space around a number is ignored | `c` |
//! | `text()` | `c` | none |
//! | `begin_item(2)` | `false` | none |
//!
//! A separator at the very end is ignored if the empty part after it cannot be an item. `1;2;` is
//! two items in a `Vec<i32>`, but three in a `Vec<String>`, where the last item is empty.

use std::borrow::Cow;

use super::{Sep, Syntax, TextMatch, TextShape};
use crate::Error;
use crate::element::number::{self, DecimalSyntax, Float, Integer};
use crate::error::Excerpt;

/// Reads a record. An element calls one method for each of its parts.
#[derive(Debug)]
pub struct TextReader<'a> {
    /// The unread text. `Some("")` means that one empty part is left, and `None` that no part is
    /// left.
    rest: Option<&'a str>,
    /// The byte offset in the record at which `rest` ends.
    end: usize,
    /// The byte offset of the part that was read last.
    position: usize,
    syntax: Syntax,
    /// The separator, if a number can be parsed without looking for its end first.
    number_separator: Option<u8>,
    /// Whether to ignore a last part that is empty or only white space, because it cannot be an
    /// item.
    ignores_empty_last_part: bool,
    /// The number of unread parts in the current item.
    parts_left: usize,
    scratch: String,
    /// The rule that the element recorded with `note_text_match`.
    pub(super) text_match: Option<TextMatch>,
}

impl<'a> TextReader<'a> {
    /// Creates a reader for a text that is exactly one part.
    pub(crate) fn standalone(text: &'a str, decimal: Option<char>) -> Result<Self, Error> {
        if text.contains('\0') {
            return Err(Error::malformed("the text holds a NUL character (U+0000); remove it"));
        }
        Ok(Self::new(Syntax::standalone(decimal), text, text.len()))
    }

    #[inline]
    fn new(syntax: Syntax, text: &'a str, end: usize) -> Self {
        let is_simple = syntax.decimal != Some(',') && !syntax.skip_empty;
        Self {
            rest: Some(text),
            end,
            position: 0,
            syntax,
            number_separator: syntax.number_separator().filter(|_| is_simple),
            ignores_empty_last_part: false,
            parts_left: 0,
            scratch: String::new(),
            text_match: None,
        }
    }

    /// Creates a reader for a whole record, whose items have the shape `item`.
    #[inline]
    pub(crate) fn record(syntax: Syntax, text: &'a str, item: TextShape) -> Result<Self, Error> {
        // A byte-order mark is skipped only before a word or a count. Before a text, U+FEFF is part
        // of the item.
        let may_have_bom = item.starts_with_word || syntax.counted;
        let without_bom = text.strip_prefix('\u{feff}').filter(|_| may_have_bom).unwrap_or(text);
        let mut reader = Self::new(syntax, without_bom, text.len());
        let allows_space = syntax.trim || syntax.counted || item.is_words;
        if syntax.wrap {
            reader.rest =
                reader.end_of_part(syntax.sep, without_bom, allows_space).unwrap_or(reader.rest);
            reader.strip_last_separator(allows_space);
        }

        let rest = reader.rest.unwrap_or_default();
        if rest.is_empty() || (allows_space && reader.skip_space(rest).is_empty()) {
            reader.rest = None;
        } else if syntax.counted {
            reader.strip_last_separator(true).ok_or_else(|| {
                Error::malformed("the text breaks off: a `counted` value ends with the separator")
                    .at_byte(text.len())
            })?;
        } else {
            reader.ignores_empty_last_part = item.parts > 1 || (item.is_words && !item.is_optional);
        }
        Ok(reader)
    }

    /// Removes the separator at the end of the unread text, and with `allows_space` any white
    /// space after it. Returns `None` if there is no such separator.
    fn strip_last_separator(&mut self, allows_space: bool) -> Option<()> {
        let rest = self.rest?;
        let sep = self.syntax.sep;
        let mut with_separator = rest;
        let without_separator = loop {
            match sep.strip_from_end(with_separator) {
                Some(without_separator) => break without_separator,
                None => {
                    with_separator =
                        with_separator.strip_suffix(char::is_whitespace).filter(|_| allows_space)?
                }
            }
        };
        self.end = self.end.saturating_sub(rest.len()).saturating_add(without_separator.len());
        self.rest = Some(without_separator);
        Some(())
    }

    /// Returns the byte offset of the part that was read last.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// Returns the text that has not been read yet.
    #[inline]
    pub(crate) fn unread(&self) -> &'a str {
        self.rest.unwrap_or_default()
    }

    /// Skips a bad part. `unread` is the result of `unread()` from before that part was read. If
    /// the part opens a quote that is never closed, the rest of the record is skipped.
    #[cold]
    pub(crate) fn skip_part(&mut self, unread: &'a str) {
        let start = if self.syntax.trim { self.skip_space(unread) } else { unread };
        let mut rest = Some(unread);
        if self.syntax.quote && start.starts_with('"') {
            // A doubled quote closes one quoted piece and opens the next.
            rest = Some(start);
            while let Some(inside) = rest.and_then(|rest| rest.strip_prefix('"')) {
                rest = inside.split_once('"').map(|(_, after)| after);
            }
        }
        self.rest = rest.and_then(|rest| self.syntax.sep.split(rest)).map(|(_, after)| after);
    }

    /// Begins an item with this many parts, and returns whether the record has another item.
    #[inline]
    pub(crate) fn begin_item(&mut self, parts: usize) -> bool {
        if self.syntax.skip_empty {
            self.skip_empty_parts();
        }
        self.parts_left = parts;
        self.rest.is_some_and(|rest| {
            rest.as_bytes().first().is_some_and(u8::is_ascii_graphic)
                || !(self.ignores_empty_last_part && self.skip_space(rest).is_empty())
        })
    }

    /// Returns an upper bound for the number of unread parts, or 0 if there is no fast way to
    /// count.
    #[inline]
    pub(crate) fn max_parts_left(&self) -> usize {
        let count = |(sep, rest): (u8, &str)| {
            memchr::memchr_iter(sep, rest.as_bytes()).count().saturating_add(1)
        };
        self.syntax.ascii_separator().zip(self.rest).map_or(0, count)
    }

    /// Returns whether the reader reads a record, and not a standalone value.
    fn is_list(&self) -> bool {
        self.syntax.sep != Sep::Char('\0')
    }

    /// Skips leading white space, but stops at a separator, which may itself be white space.
    fn skip_space(&self, mut text: &'a str) -> &'a str {
        while let Some(after) = text.strip_prefix(char::is_whitespace)
            && [false, true].iter().all(|&is_within| {
                self.syntax.separator_for(is_within).strip_from_start(text).is_none()
            })
        {
            text = after;
        }
        text
    }

    /// Consumes the end of a part, which is `sep` or the end of the record. With `allows_space`,
    /// white space may come first.
    ///
    /// Returns `None` if the part does not end at the start of `rest`. Otherwise returns the new
    /// value for `self.rest`: the text after `sep`, or `None` at the end of the record.
    fn end_of_part(
        &self,
        sep: Sep,
        mut rest: &'a str,
        allows_space: bool,
    ) -> Option<Option<&'a str>> {
        while !rest.is_empty() {
            match sep.strip_from_start(rest) {
                None if self.syntax.sep.strip_from_start(rest).is_some() => return None,
                None => rest = rest.strip_prefix(char::is_whitespace).filter(|_| allows_space)?,
                after => return Some(after),
            }
        }
        Some(None)
    }

    fn skip_empty_parts(&mut self) {
        while let Some(after) =
            self.rest.and_then(|rest| self.end_of_part(self.syntax.sep, rest, self.syntax.trim))
        {
            self.rest = after;
        }
    }

    /// Consumes the parts of `item` if they are all empty and unquoted, which is how `None` is
    /// stored. Returns whether it consumed them.
    pub(crate) fn take_none(&mut self, item: TextShape) -> bool {
        let allows_space = self.syntax.trim || item.is_words;
        let after = (0..item.parts).try_fold(self.rest, |rest, taken| {
            self.end_of_part(
                self.syntax.separator_for(self.parts_left.saturating_sub(taken) > 1),
                rest?,
                allows_space,
            )
        });
        let Some(after) = after else { return false };
        self.rest = after;
        self.parts_left = self.parts_left.saturating_sub(item.parts);
        true
    }

    /// Reads a part as text.
    #[inline]
    pub fn text(&mut self) -> Result<Cow<'a, str>, Error> {
        if self.syntax.skip_empty && self.syntax.part_sep.is_none() {
            self.skip_empty_parts();
        }
        self.position = self.end.saturating_sub(self.rest.map_or(0, str::len));
        let rest = self.rest.ok_or_else(|| {
            Error::malformed("the text breaks off inside this item, which needs more values")
        })?;
        self.parts_left = self.parts_left.saturating_sub(1);
        let sep = self.syntax.separator_for(self.parts_left > 0);
        if self.syntax.quote
            && let Some(inside) = rest.strip_prefix('"')
        {
            return self.quoted(inside, sep);
        }
        if self.syntax.quote
            && self.syntax.trim
            && let Some(inside) = self.skip_space(rest).strip_prefix('"')
            && let Ok(text) = self.quoted(inside, sep)
        {
            // With `trim`, white space may precede the opening quote. If the quoting is not valid,
            // the code below reads the quote as an ordinary character of a bare part.
            return Ok(text);
        }
        let split = sep.split(rest);
        self.rest = split.map(|(_, after)| after);
        let part = split.map_or(rest, |(part, _)| part);
        let trimmed = if self.syntax.trim { part.trim() } else { part };
        if self.syntax.part_sep.is_some() {
            self.check_part_count(if self.parts_left > 0 { part } else { trimmed })?;
        }
        Ok(Cow::Borrowed(trimmed))
    }

    /// Checks the number of parts in an item under `part_sep`. A bare last part that contains
    /// `part_sep` means too many parts, and an earlier bare part that contains `sep` means too few.
    fn check_part_count(&self, part: &str) -> Result<(), Error> {
        let is_last = self.parts_left == 0;
        if self.syntax.separator_for(is_last).split(part).is_none() {
            return Ok(());
        }
        Err(Error::malformed(format_args!(
            "the item has too {} values at {}; check `sep`, `part_sep` and the type",
            if is_last { "many" } else { "few" },
            Excerpt(part),
        )))
    }

    /// Reads a quoted part. `rest` begins after the opening quote, and `""` in it is one quote.
    fn quoted(&mut self, mut rest: &'a str, sep: Sep) -> Result<Cow<'a, str>, Error> {
        let mut text = Cow::Borrowed("");
        loop {
            let (piece, after) = rest.split_once('"').ok_or_else(|| {
                Error::malformed(
                    "the text ends before the closing quote; if its writer does not use \
                     quoting, add `quote = false`",
                )
            })?;
            if text.is_empty() {
                text = piece.into();
            } else {
                text.to_mut().push_str(piece);
            }
            if let Some(after) = after.strip_prefix('"') {
                text.to_mut().push('"');
                rest = after;
                continue;
            }
            self.rest = self.end_of_part(sep, after, self.syntax.trim).ok_or_else(|| {
                Error::malformed(format_args!(
                    "{} follows the closing quote, where the separator is expected; if the text's \
                     writer does not use quoting, add `quote = false`",
                    Excerpt(after),
                ))
            })?;
            return Ok(text);
        }
    }

    /// Reads a part whose surrounding white space has no meaning, such as a name or a date.
    pub fn word<T>(&mut self, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T, Error> {
        parse(self.text()?.trim())
    }

    /// Records which texts are read as the same value for the next word. `TextMatch::of` uses this
    /// to tell searches what to match.
    #[inline]
    pub(crate) fn note_text_match(&mut self, text_match: TextMatch) -> &mut Self {
        self.text_match = Some(text_match);
        self
    }

    /// Reads an integer.
    #[inline(always)]
    pub fn integer<I: Integer>(&mut self) -> Result<I, Error> {
        match self.number_fast(|rest| number::leading_integer(rest.as_bytes())) {
            Some(value) => Ok(value),
            None => self.integer_slow(),
        }
    }

    #[inline(never)]
    fn integer_slow<I: Integer>(&mut self) -> Result<I, Error> {
        let text = self.text()?;
        number::parse_integer(text.trim(), &mut self.scratch).map_err(|error| {
            error.into_error(text.trim(), std::any::type_name::<I>(), self.is_list())
        })
    }

    /// Reads a number that may have a fraction. `parse` receives its text with a decimal point and
    /// an ASCII minus. `name` is the name of the type, for errors.
    #[inline(never)]
    pub fn fraction<T>(
        &mut self,
        parse: impl FnOnce(&str) -> Result<T, number::NumberError>,
        name: &str,
    ) -> Result<T, Error> {
        let text = self.text()?;
        let text = text.trim();
        let Syntax { sep, part_sep, decimal, .. } = self.syntax;
        let comma_separates = decimal != Some(',') && (sep.contains(b',') || part_sep == Some(','));
        let decimal_syntax = DecimalSyntax { decimal, comma_separates };
        let plain = number::normalize(text, decimal_syntax, &mut self.scratch);
        plain.and_then(parse).map_err(|error| error.into_error(text, name, self.is_list()))
    }

    /// Reads a float.
    #[inline(always)]
    pub fn float<F: Float>(&mut self) -> Result<F, Error> {
        let finite = |rest| {
            fast_float2::parse_partial::<F, _>(rest).ok().filter(|(value, _)| value.is_finite())
        };
        match self.number_fast(finite) {
            Some(value) => Ok(value),
            None => self.fraction(number::parse_float, F::NAME),
        }
    }

    /// Parses a number directly from the unread text, without searching for the separator first.
    ///
    /// This is the fast path. It returns `None` and consumes nothing unless the number is directly
    /// followed by the separator or by the end of the record.
    #[inline(always)]
    fn number_fast<N>(&mut self, parse: impl FnOnce(&'a str) -> Option<(N, usize)>) -> Option<N> {
        let sep = self.number_separator?;
        let rest = self.rest?;
        let (value, length) = parse(rest)?;
        self.rest = match rest.as_bytes().get(length) {
            None => None,
            Some(&byte) if byte == sep => Some(rest.get(length.checked_add(1)?..)?),
            Some(_) => return None,
        };
        self.position = self.end.wrapping_sub(rest.len());
        Some(value)
    }
}
