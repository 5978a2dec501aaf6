//! PostgreSQL's text for an array: `{a,"b c",NULL}`, `{{1,2},{3,4}}` or `[0:1]={a,b}`.

use std::borrow::Cow;

use super::{Each, Item, too_many_dimensions};
use crate::Error;
use crate::element::scalar::Datum;
use crate::error::Excerpt;
use crate::native::Scalar;

/// The text from its first brace, if it begins as a literal does.
pub(super) fn without_bounds(text: &str) -> Option<&str> {
    let after = text.trim_ascii_start().trim_start_matches(|each| "[]:+-0123456789".contains(each));
    let braced = after.strip_prefix('=').unwrap_or(text).trim_ascii_start();
    braced.starts_with('{').then_some(braced)
}

pub(super) fn parse<'a>(
    text: &'a str,
    held: Option<Scalar>,
    parts: usize,
    each: Each<'a, '_>,
) -> Result<(), Error> {
    let mut parser = Parser { rest: without_bounds(text).unwrap_or(text), held };
    let mut item = Item::with_room(parts);
    parser.list(|parser| {
        let is_nested = parser.rest.starts_with('{');
        item.begin(is_nested);
        let mut value = |parser: &mut Parser<'a>| parser.value().map(|value| item.push(value));
        if is_nested { parser.list(value) } else { value(parser) }?;
        each(&mut item)
    })?;
    if parser.rest.is_empty() { Ok(()) } else { Err(parser.unexpected("the end")) }
}

struct Parser<'a> {
    rest: &'a str,
    held: Option<Scalar>,
}

impl<'a> Parser<'a> {
    fn take(&mut self, mark: char) -> bool {
        let rest = self.rest.trim_ascii_start().strip_prefix(mark);
        rest.map(|rest| self.rest = rest.trim_ascii_start()).is_some()
    }

    fn unexpected(&self, wanted: &str) -> Error {
        Error::malformed(format_args!(
            "the text is no array: {} stands where {wanted} belongs; it was cut, or is in another format",
            Excerpt(self.rest),
        ))
    }

    fn list(&mut self, mut entry: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if !self.take('{') {
            return Err(self.unexpected("`{`"));
        }
        let mut goes_on = !self.take('}');
        while goes_on {
            entry(self)?;
            goes_on = self.take(',');
            if !goes_on && !self.take('}') {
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
        let (mut is_escaped, start) = (false, quoted.unwrap_or(self.rest));
        let end = start.find(|each| {
            let is_end = each == '"' || (quoted.is_none() && matches!(each, ',' | '{' | '}'));
            let was_escaped = std::mem::take(&mut is_escaped);
            is_escaped = each == '\\' && !was_escaped;
            is_end && !was_escaped
        });
        let (token, rest) = start.split_at(end.unwrap_or(start.len()));
        self.rest = rest;
        let token = match (quoted, token.trim_ascii_end()) {
            (Some(_), _) if self.take('"') => token,
            (Some(_), _) => return Err(self.unexpected("the closing quote")),
            (None, "") => return Err(self.unexpected("a value")),
            (None, bare) if bare.eq_ignore_ascii_case("null") => return Ok(Datum::Null),
            // The space after a backslash is the value's own.
            (None, bare)
                if bare.bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1 =>
            {
                token.get(..=bare.len()).unwrap_or(bare)
            }
            (None, bare) => bare,
        };
        self.typed(unescaped(token))
    }

    /// The value as the binary form would give it, so that a simple query reads as a prepared one.
    fn typed(&self, text: Cow<'a, str>) -> Result<Datum<'a>, Error> {
        let literal = Datum::Literal;
        Ok(match self.held {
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
        characters.next().and_then(|each| if each == '\\' { characters.next() } else { Some(each) })
    })
    .collect()
}
