//! `codec = "array"`: PostgreSQL's own array, and a JSON array elsewhere.

pub mod binary;
#[cfg(feature = "json")]
pub mod json;
mod literal;

use std::collections::VecDeque;

#[cfg(feature = "json")]
pub use self::json::ArrayCodec;
use crate::element::scalar::{Datum, ScalarSource};
use crate::element::{Element, TextShape};
use crate::error::Quantity;
use crate::native::{Layout, Scalar};
use crate::stored::utf8;
use crate::{Error, ErrorKind};

/// Reads an array as PostgreSQL sends it.
pub(super) fn read_native<T: Element>(layout: Layout, bytes: &[u8]) -> Result<Vec<T>, Error> {
    match layout {
        Layout::Array(held) => check_type::<T>(held).and_then(|()| binary::read(bytes, held)),
        Layout::Text(held) => {
            held.map_or(Ok(()), check_type::<T>)?;
            gather(|each| literal::parse(utf8(bytes)?, held, T::TEXT.parts, each))
        }
        _ => Err(Error::new(ErrorKind::WrongType, "the column holds no array; check its codec")),
    }
}

/// Numbers may convert to other numbers, and texts to anything else that is spelt as text.
fn check_type<T: Element>(held: Scalar) -> Result<(), Error> {
    let wanted = T::__SCALAR.unwrap_or(held);
    if wanted == held || if wanted.is_number() { held.is_number() } else { held == Scalar::Text } {
        return Ok(());
    }
    let message = format!(
        "the array has the wrong SQL type: it holds {held:?} values, which do not convert to \
         {wanted:?} exactly; give the items the type that it holds"
    );
    Err(Error::new(ErrorKind::WrongType, message))
}

/// The values of one item of an array that is spelt as text.
struct Item<'a> {
    /// The values, up to the number that an element has.
    values: VecDeque<Datum<'a>>,
    room: usize,
    /// The number of values, with those that there was no room for.
    length: usize,
    /// Whether they stand in an array of their own.
    is_nested: bool,
}

impl<'a> Item<'a> {
    fn with_room(room: usize) -> Self {
        Self { values: VecDeque::new(), room, length: 0, is_nested: false }
    }

    fn begin(&mut self, is_nested: bool) {
        self.is_nested = is_nested;
        self.length = 0;
    }

    fn push(&mut self, value: Datum<'a>) {
        self.length = self.length.saturating_add(1);
        if self.length <= self.room {
            self.values.push_back(value);
        }
    }
}

/// Takes each item as a parser finds it.
type Each<'a, 'f> = &'f mut dyn FnMut(&mut Item<'a>) -> Result<(), Error>;

/// Runs a parser, and names the item at which it or the element fails.
fn gather<'a, T: Element>(
    parse: impl FnOnce(Each<'a, '_>) -> Result<(), Error>,
) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    let parsed = parse(&mut |item| {
        check_dimensions(item.is_nested.then_some(item.length), T::TEXT)?;
        T::__take(item).map(|element| items.push(element))
    });
    parsed.map_err(|error| error.at_item(items.len())).map(|()| items)
}

/// `inner` is the length of the second dimension, if there is one.
fn check_dimensions(
    inner: Option<usize>,
    TextShape { parts, is_compound, .. }: TextShape,
) -> Result<(), Error> {
    let found = match inner {
        None if parts == 1 => return Ok(()),
        Some(length) if length == parts && is_compound => return Ok(()),
        None => "one dimension".into(),
        Some(length) => format!("a second dimension of {length}"),
    };
    Err(Error::malformed(format_args!(
        "the array has {found}, but an item has {}; give the items a type of that shape",
        Quantity(parts, "value"),
    )))
}

fn too_many_dimensions() -> Error {
    Error::malformed("the array has more than two dimensions; read it with a type of fewer")
}

impl<'a> ScalarSource<'a> for Item<'a> {
    fn next(&mut self) -> Result<Datum<'a>, Error> {
        Ok(self.values.pop_front().unwrap_or(Datum::Null))
    }

    fn take_null(&mut self) -> bool {
        self.values.pop_front_if(|datum| matches!(datum, Datum::Null)).is_some()
    }
}
