//! Splits a record into its parts, in one pass.

use std::borrow::Cow;

use super::{Sep, Syntax, TextMatch, TextShape};
use crate::Error;
use crate::element::number::{self, Float, Integer, Marks};
use crate::error::Excerpt;

/// Gives an element its parts, one call for each.
#[derive(Debug)]
pub struct TextReader<'a> {
    /// The unread parts. `Some("")` is one more part, which is empty.
    rest: Option<&'a str>,
    /// The offset at which `rest` ends.
    end: usize,
    /// The offset of the part that was read last.
    position: usize,
    syntax: Syntax,
    /// The separator, if a number can be parsed without looking for its end first.
    number_end: Option<u8>,
    /// Whether a last blank part is only a separator at the end, since it cannot be an item.
    forgives_last_blank: bool,
    /// How many parts of the item are unread.
    parts_left: usize,
    scratch: String,
    /// What the element said of the word that it read last.
    pub(super) text_match: Option<TextMatch>,
}

impl<'a> TextReader<'a> {
    /// Reads a text that is exactly one part.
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
            number_end: syntax.number_end().filter(|_| is_simple),
            forgives_last_blank: false,
            parts_left: 0,
            scratch: String::new(),
            text_match: None,
        }
    }

    /// Reads a whole record of items with this shape.
    #[inline]
    pub(crate) fn record(syntax: Syntax, text: &'a str, item: TextShape) -> Result<Self, Error> {
        // In front of a text item, a byte-order mark is the item's own.
        let is_marked = item.starts_with_word || syntax.counted;
        let unmarked = text.strip_prefix('\u{feff}').filter(|_| is_marked).unwrap_or(text);
        let mut reader = Self::new(syntax, unmarked, text.len());
        let may_be_spaced = syntax.trim || syntax.counted || item.is_words;
        if syntax.wrap {
            reader.rest = reader.after(syntax.sep, unmarked, may_be_spaced).unwrap_or(reader.rest);
            reader.take_last_separator(may_be_spaced);
        }

        let rest = reader.rest.unwrap_or_default();
        if rest.is_empty() || (may_be_spaced && reader.skip_space(rest).is_empty()) {
            reader.rest = None;
        } else if syntax.counted {
            reader.take_last_separator(true).ok_or_else(|| {
                Error::malformed("the text breaks off: a `counted` value ends with the separator")
                    .at_byte(text.len())
            })?;
        } else {
            reader.forgives_last_blank = item.parts > 1 || (item.is_words && !item.is_optional);
        }
        Ok(reader)
    }

    fn take_last_separator(&mut self, may_be_spaced: bool) -> Option<()> {
        let (rest, sep) = (self.rest?, self.syntax.sep);
        let mut closed = rest;
        let open = loop {
            match sep.strip_from_end(closed) {
                Some(open) => break open,
                None => {
                    closed = closed.strip_suffix(char::is_whitespace).filter(|_| may_be_spaced)?
                }
            }
        };
        self.end = self.end.saturating_sub(rest.len()).saturating_add(open.len());
        self.rest = Some(open);
        Some(())
    }

    /// The offset of the part that was read last.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// Returns the parts that are not read yet.
    #[inline]
    pub(crate) fn unread(&self) -> &'a str {
        self.rest.unwrap_or_default()
    }

    /// Goes on after the part that `unread` begins with. A quote that is never closed takes the rest.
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

    /// Begins an item of so many parts, if there is another.
    #[inline]
    pub(crate) fn has_item(&mut self, parts: usize) -> bool {
        if self.syntax.skip_empty {
            self.skip_empty_parts();
        }
        self.parts_left = parts;
        self.rest.is_some_and(|rest| {
            rest.as_bytes().first().is_some_and(u8::is_ascii_graphic)
                || !(self.forgives_last_blank && self.skip_space(rest).is_empty())
        })
    }

    /// No more parts than this are unread. It is 0 where that is not quick to tell.
    #[inline]
    pub(crate) fn parts_at_most(&self) -> usize {
        let count = |(sep, rest): (u8, &str)| {
            memchr::memchr_iter(sep, rest.as_bytes()).count().saturating_add(1)
        };
        self.syntax.only_byte().zip(self.rest).map_or(0, count)
    }

    fn is_list(&self) -> bool {
        self.syntax.sep != Sep::Char('\0')
    }

    /// Skips white space up to any separator.
    fn skip_space(&self, mut text: &'a str) -> &'a str {
        while let Some(after) = text.strip_prefix(char::is_whitespace)
            && [false, true]
                .iter()
                .all(|&is_within| self.syntax.between(is_within).strip_from_start(text).is_none())
        {
            text = after;
        }
        text
    }

    /// If `rest` is at the end of a part that `sep` ends, what is unread after it.
    fn after(&self, sep: Sep, mut rest: &'a str, may_be_spaced: bool) -> Option<Option<&'a str>> {
        while !rest.is_empty() {
            match sep.strip_from_start(rest) {
                None if self.syntax.sep.strip_from_start(rest).is_some() => return None,
                None => rest = rest.strip_prefix(char::is_whitespace).filter(|_| may_be_spaced)?,
                after => return Some(after),
            }
        }
        Some(None)
    }

    fn skip_empty_parts(&mut self) {
        while let Some(after) =
            self.rest.and_then(|rest| self.after(self.syntax.sep, rest, self.syntax.trim))
        {
            self.rest = after;
        }
    }

    /// Takes the next parts if they spell `None`, by all being bare and empty.
    pub(crate) fn take_none(&mut self, item: TextShape) -> bool {
        let may_be_spaced = self.syntax.trim || item.is_words;
        let after = (0..item.parts).try_fold(self.rest, |rest, taken| {
            self.after(
                self.syntax.between(self.parts_left.saturating_sub(taken) > 1),
                rest?,
                may_be_spaced,
            )
        });
        let Some(after) = after else { return false };
        (self.rest, self.parts_left) = (after, self.parts_left.saturating_sub(item.parts));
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
        let sep = self.syntax.between(self.parts_left > 0);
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
            // Where this fails the quote is text, as it is anywhere else in a bare item.
            return Ok(text);
        }
        let split = sep.split(rest);
        self.rest = split.map(|(_, after)| after);
        let part = split.map_or(rest, |(part, _)| part);
        let trimmed = if self.syntax.trim { part.trim() } else { part };
        if self.syntax.part_sep.is_some() {
            self.check_whole(if self.parts_left > 0 { part } else { trimmed })?;
        }
        Ok(Cow::Borrowed(trimmed))
    }

    /// A bare part that holds the other separator shows an item of too few parts, or too many.
    fn check_whole(&self, part: &str) -> Result<(), Error> {
        let is_last = self.parts_left == 0;
        if self.syntax.between(is_last).split(part).is_none() {
            return Ok(());
        }
        Err(Error::malformed(format_args!(
            "the item has too {} values at {}; check `sep`, `part_sep` and the type",
            if is_last { "many" } else { "few" },
            Excerpt(part),
        )))
    }

    fn quoted(&mut self, mut rest: &'a str, sep: Sep) -> Result<Cow<'a, str>, Error> {
        let mut text = Cow::Borrowed("");
        loop {
            let (piece, after) = rest.split_once('"').ok_or_else(|| {
                Error::malformed(
                    "the text breaks off before the closing quote; if its writer knows no \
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
            self.rest = self.after(sep, after, self.syntax.trim).ok_or_else(|| {
                Error::malformed(format_args!(
                    "{} follows the closing quote, where the separator belongs; if the text's \
                     writer knows no quoting, add `quote = false`",
                    Excerpt(after),
                ))
            })?;
            return Ok(text);
        }
    }

    /// Reads a part whose surrounding white space means nothing, such as a name or a date.
    pub fn word<T>(&mut self, parse: impl FnOnce(&str) -> Result<T, Error>) -> Result<T, Error> {
        parse(self.text()?.trim())
    }

    /// Notes which spellings the next word may have, for searches to learn.
    #[inline]
    pub(crate) fn note_text_match(&mut self, text_match: TextMatch) -> &mut Self {
        self.text_match = Some(text_match);
        self
    }

    /// Reads an integer.
    #[inline(always)]
    pub fn integer<I: Integer>(&mut self) -> Result<I, Error> {
        match self.bare_number(|rest| number::leading_integer(rest.as_bytes())) {
            Some(value) => Ok(value),
            None => self.any_integer(),
        }
    }

    #[inline(never)]
    fn any_integer<I: Integer>(&mut self) -> Result<I, Error> {
        let text = self.text()?;
        number::parse_integer(text.trim(), &mut self.scratch)
            .map_err(|fault| fault.explain(text.trim(), std::any::type_name::<I>(), self.is_list()))
    }

    /// Reads a number with a fraction. `parse` is given it with a decimal point and an ASCII minus.
    #[inline(never)]
    pub fn fraction<T>(
        &mut self,
        parse: impl FnOnce(&str) -> Result<T, number::Fault>,
        name: &str,
    ) -> Result<T, Error> {
        let text = self.text()?;
        let text = text.trim();
        let Syntax { sep, part_sep, decimal, .. } = self.syntax;
        let comma_separates = decimal != Some(',') && (sep.holds(b',') || part_sep == Some(','));
        let marks = Marks { decimal, comma_separates };
        let plain = number::normalize(text, marks, &mut self.scratch);
        plain.and_then(parse).map_err(|fault| fault.explain(text, name, self.is_list()))
    }

    /// Reads a float.
    #[inline(always)]
    pub fn float<F: Float>(&mut self) -> Result<F, Error> {
        let finite = |rest| {
            fast_float2::parse_partial::<F, _>(rest).ok().filter(|(value, _)| value.is_finite())
        };
        match self.bare_number(finite) {
            Some(value) => Ok(value),
            None => self.fraction(number::parse_float, F::NAME),
        }
    }

    /// The usual case, in which parsing a number also finds its end.
    #[inline(always)]
    fn bare_number<N>(&mut self, parse: impl FnOnce(&'a str) -> Option<(N, usize)>) -> Option<N> {
        let (sep, rest) = (self.number_end?, self.rest?);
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
