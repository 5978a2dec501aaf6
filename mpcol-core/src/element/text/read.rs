//! Splits a record into its parts, in one pass.

use std::borrow::Cow;

use super::write::utf8_of;
use super::{Spelling, Syntax, TextShape};
use crate::Error;
use crate::element::number::{self, Float, Integer, Marks};
use crate::error::Excerpt;

/// Gives an element its parts, one call for each.
#[derive(Debug)]
pub struct Reader<'a> {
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
    scratch: String,
    /// What the element said of the word that it read last.
    pub(super) spelling: Option<Spelling>,
}

impl<'a> Reader<'a> {
    /// Reads a text that is exactly one part.
    pub(crate) fn lone(text: &'a str, decimal: Option<char>) -> Result<Self, Error> {
        if text.contains('\0') {
            return Err(Error::malformed("the text holds a NUL character (U+0000); remove it"));
        }
        Ok(Self::new(Syntax::lone(decimal), text, text.len()))
    }

    #[inline]
    fn new(syntax: Syntax, text: &'a str, end: usize) -> Self {
        let [sep, ..] = utf8_of(syntax.sep);
        let is_simple = syntax.numbers_are_bare() && syntax.decimal != Some(',');
        Self {
            rest: Some(text),
            end,
            position: 0,
            syntax,
            number_end: (is_simple && !syntax.skip_empty).then_some(sep),
            forgives_last_blank: false,
            scratch: String::new(),
            spelling: None,
        }
    }

    /// Reads a whole record of items with this shape.
    #[inline]
    pub(crate) fn record(syntax: Syntax, text: &'a str, item: TextShape) -> Result<Self, Error> {
        // In front of a text item, a byte-order mark is the item's own.
        let mark = if item.starts_with_word || syntax.counted { "\u{feff}" } else { "" };
        let unmarked = text.strip_prefix(mark).unwrap_or(text);
        let mut reader = Self::new(syntax, unmarked, text.len());

        let may_be_spaced = syntax.trim || syntax.counted || item.is_words;
        if unmarked.is_empty() || (may_be_spaced && reader.skip_space(unmarked).is_empty()) {
            reader.rest = None;
        } else if syntax.counted {
            let closed = unmarked.trim_end_matches(|each| reader.is_space(each));
            let open = closed.strip_suffix(syntax.sep).ok_or_else(|| {
                Error::malformed("the text breaks off: a `counted` value ends with the separator")
                    .at_byte(text.len())
            })?;
            reader.rest = Some(open);
            reader.end = text.len().saturating_sub(unmarked.len()).saturating_add(open.len());
        } else {
            reader.forgives_last_blank = item.parts > 1 || (item.is_words && !item.is_optional);
        }
        Ok(reader)
    }

    /// The offset of the part that was read last.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    #[inline]
    pub(crate) fn has_item(&mut self) -> bool {
        if self.syntax.skip_empty {
            self.skip_empty_parts();
        }
        self.rest.is_some_and(|rest| {
            rest.as_bytes().first().is_some_and(u8::is_ascii_graphic)
                || !(self.forgives_last_blank && self.skip_space(rest).is_empty())
        })
    }

    fn is_list(&self) -> bool {
        self.syntax.sep != '\0'
    }

    fn is_space(&self, character: char) -> bool {
        character.is_whitespace() && character != self.syntax.sep
    }

    fn skip_space(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|each| self.is_space(each))
    }

    /// If `rest` is at the end of a part, what is unread after it.
    fn after_end(&self, rest: &'a str, may_be_spaced: bool) -> Option<Option<&'a str>> {
        match if may_be_spaced { self.skip_space(rest) } else { rest } {
            "" => Some(None),
            rest => rest.strip_prefix(self.syntax.sep).map(Some),
        }
    }

    fn skip_empty_parts(&mut self) {
        while let Some(after) = self.rest.and_then(|rest| self.after_end(rest, self.syntax.trim)) {
            self.rest = after;
        }
    }

    /// Takes the next parts if they spell `None`, by all being bare and empty.
    pub(crate) fn take_none(&mut self, item: TextShape) -> bool {
        let may_be_spaced = self.syntax.trim || item.is_words;
        let after =
            (0..item.parts).try_fold(self.rest, |rest, _| self.after_end(rest?, may_be_spaced));
        after.map(|after| self.rest = after).is_some()
    }

    /// Reads a part as text.
    #[inline]
    pub fn text(&mut self) -> Result<Cow<'a, str>, Error> {
        if self.syntax.skip_empty {
            self.skip_empty_parts();
        }
        self.position = self.end.saturating_sub(self.rest.map_or(0, str::len));
        let rest = self.rest.ok_or_else(|| {
            Error::malformed("the text breaks off inside this item, which needs more values")
        })?;
        if self.syntax.quote
            && let Some(inside) = rest.strip_prefix('"')
        {
            return self.quoted(inside);
        }
        if self.syntax.quote
            && self.syntax.trim
            && let Some(inside) = self.skip_space(rest).strip_prefix('"')
            && let Ok(text) = self.quoted(inside)
        {
            // Where this fails the quote is text, as it is anywhere else in a bare item.
            return Ok(text);
        }
        let split = self.split_bare(rest);
        self.rest = split.map(|(_, after)| after);
        let part = split.map_or(rest, |(part, _)| part);
        Ok(Cow::Borrowed(if self.syntax.trim { part.trim() } else { part }))
    }

    #[inline]
    fn split_bare(&self, rest: &'a str) -> Option<(&'a str, &'a str)> {
        let [sep, ..] = utf8_of(self.syntax.sep);
        if !sep.is_ascii() {
            return rest.split_once(self.syntax.sep);
        }
        let (part, after) = rest.split_at(rest.bytes().position(|byte| byte == sep)?);
        Some((part, after.get(1..)?))
    }

    fn quoted(&mut self, mut rest: &'a str) -> Result<Cow<'a, str>, Error> {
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
            self.rest = self.after_end(after, self.syntax.trim).ok_or_else(|| {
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
    pub(crate) fn spelt(&mut self, spelling: Spelling) -> &mut Self {
        self.spelling = Some(spelling);
        self
    }

    /// Reads an integer.
    pub fn integer<I: Integer>(&mut self) -> Result<I, Error> {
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
        let marks = Marks { decimal: self.syntax.decimal, comma_separates: self.syntax.sep == ',' };
        let plain = number::respell(text, marks, &mut self.scratch);
        plain.and_then(parse).map_err(|fault| fault.explain(text, name, self.is_list()))
    }

    /// Reads a float.
    #[inline(always)]
    pub fn float<F: Float>(&mut self) -> Result<F, Error> {
        match self.bare_float() {
            Some(value) => Ok(value),
            None => self.fraction(number::parse_float, F::NAME),
        }
    }

    /// The usual case, in which parsing a number also finds its end.
    #[inline(always)]
    fn bare_float<F: Float>(&mut self) -> Option<F> {
        let (sep, rest) = (self.number_end?, self.rest?);
        let (value, length) = fast_float2::parse_partial::<F, _>(rest).ok()?;
        self.rest = match rest.as_bytes().get(length) {
            _ if !value.is_finite() => return None,
            None => None,
            Some(&byte) if byte == sep => Some(rest.get(length.checked_add(1)?..)?),
            Some(_) => return None,
        };
        Some(value)
    }
}
