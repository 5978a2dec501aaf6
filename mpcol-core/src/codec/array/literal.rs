//! PostgreSQL's text for an array: `{a,"b c",NULL}`, `{{1,2},{3,4}}` or `[0:1]={a,b}`.

use std::borrow::Cow;

use super::{OnItem, ParsedItem, too_many_dimensions};
use crate::Error;
use crate::element::scalar::Datum;
use crate::error::Excerpt;
use crate::native::Scalar;

/// Returns the text from its first brace on, without bounds such as `[0:1]=`. Returns `None` if the
/// text does not begin like an array literal.
pub(super) fn without_bounds(text: &str) -> Option<&str> {
    let after = text
        .trim_ascii_start()
        .trim_start_matches(|character| "[]:+-0123456789".contains(character));
    let braced = after.strip_prefix('=').unwrap_or(text).trim_ascii_start();
    braced.starts_with('{').then_some(braced)
}

/// Parses a literal, and calls `on_item` for each item. `stored_type` is the type of the array's
/// values, if it is known.
pub(super) fn parse<'a>(
    text: &'a str,
    stored_type: Option<Scalar>,
    parts: usize,
    on_item: OnItem<'a, '_>,
) -> Result<(), Error> {
    let mut parser = LiteralParser { rest: without_bounds(text).unwrap_or(text), stored_type };
    let mut item = ParsedItem::with_parts(parts);
    parser.list(|parser| {
        let is_nested = parser.rest.starts_with('{');
        item.begin(is_nested);
        let mut value =
            |parser: &mut LiteralParser<'a>| parser.value().map(|value| item.push(value));
        if is_nested { parser.list(value) } else { value(parser) }?;
        on_item(&mut item)
    })?;
    if parser.rest.is_empty() { Ok(()) } else { Err(parser.unexpected("the end")) }
}

struct LiteralParser<'a> {
    rest: &'a str,
    stored_type: Option<Scalar>,
}

impl<'a> LiteralParser<'a> {
    fn take(&mut self, mark: char) -> bool {
        let rest = self.rest.trim_ascii_start().strip_prefix(mark);
        rest.map(|rest| self.rest = rest.trim_ascii_start()).is_some()
    }

    fn unexpected(&self, wanted: &str) -> Error {
        Error::malformed(format_args!(
            "the text is no array: expected {wanted}, but found {}; it was truncated, or is in \
             another format",
            Excerpt(self.rest),
        ))
    }

    fn list(&mut self, mut entry: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if !self.take('{') {
            return Err(self.unexpected("`{`"));
        }
        let mut has_more = !self.take('}');
        while has_more {
            entry(self)?;
            has_more = self.take(',');
            if !has_more && !self.take('}') {
                return Err(self.unexpected("`,` or `}`"));
            }
        }
        Ok(())
    }

    fn value(&mut self) -> Result<Datum<'a>, Error> {
        if self.rest.starts_with('{') {
            return Err(too_many_dimensions());
        }
        let quoted = self.rest.strip_prefix('"');
        let start = quoted.unwrap_or(self.rest);
        let mut is_escaped = false;
        let end = start.find(|character| {
            let is_end =
                character == '"' || (quoted.is_none() && matches!(character, ',' | '{' | '}'));
            let was_escaped = std::mem::take(&mut is_escaped);
            is_escaped = character == '\\' && !was_escaped;
            is_end && !was_escaped
        });
        let (token, rest) = start.split_at(end.unwrap_or(start.len()));
        self.rest = rest;
        let token = match (quoted, token.trim_ascii_end()) {
            (Some(_), _) if self.take('"') => token,
            (Some(_), _) => return Err(self.unexpected("the closing quote")),
            (None, "") => return Err(self.unexpected("a value")),
            (None, bare) if bare.eq_ignore_ascii_case("null") => return Ok(Datum::Null),
            // An escaped trailing space belongs to the value.
            (None, bare)
                if bare.bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1 =>
            {
                token.get(..=bare.len()).unwrap_or(bare)
            }
            (None, bare) => bare,
        };
        self.typed(unescaped(token))
    }

    /// Converts a value to what the binary format would contain, so that a simple query and a
    /// prepared query read the same.
    fn typed(&self, text: Cow<'a, str>) -> Result<Datum<'a>, Error> {
        let literal = Datum::Literal;
        Ok(match self.stored_type {
            Some(Scalar::I16 | Scalar::I32 | Scalar::I64) => {
                Datum::Integer(literal(text).to_integer()?)
            }
            Some(Scalar::F32) => Datum::F32(literal(text).to_float()?),
            Some(Scalar::F64) => Datum::F64(literal(text).to_float()?),
            Some(Scalar::Decimal) => Datum::Decimal(text),
            Some(Scalar::Text) => Datum::Text(text),
            _ => literal(text),
        })
    }
}

fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut characters = text.chars();
    std::iter::from_fn(|| {
        characters.next().and_then(|character| {
            if character == '\\' { characters.next() } else { Some(character) }
        })
    })
    .collect()
}
