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
        Layout::Array(stored_type) => {
            check_type::<T>(stored_type).and_then(|()| binary::read(bytes, stored_type))
        }
        Layout::Text(stored_type) => {
            stored_type.map_or(Ok(()), check_type::<T>)?;
            collect_items(|on_item| {
                literal::parse(utf8(bytes)?, stored_type, T::TEXT.parts, on_item)
            })
        }
        _ => Err(Error::new(ErrorKind::WrongType, "the column holds no array; check its codec")),
    }
}

/// Checks that the array's values can convert to `T`. A number can convert to any other number, and
/// a text to any type that is not a number.
fn check_type<T: Element>(stored_type: Scalar) -> Result<(), Error> {
    let wanted = T::__SCALAR.unwrap_or(stored_type);
    if wanted == stored_type
        || if wanted.is_number() { stored_type.is_number() } else { stored_type == Scalar::Text }
    {
        return Ok(());
    }
    let message = format!(
        "the array has the wrong SQL type: it holds {stored_type:?} values, which do not convert \
         to {wanted:?} exactly; give the items the type that it holds"
    );
    Err(Error::new(ErrorKind::WrongType, message))
}

/// The values of one item, parsed from JSON or from an array literal.
struct ParsedItem<'a> {
    /// The first `parts` values. Any further values are only counted.
    values: VecDeque<Datum<'a>>,
    /// The number of parts that the element has.
    parts: usize,
    /// The number of values that were parsed, including those that were not kept.
    length: usize,
    /// Whether the values are in an inner array.
    is_nested: bool,
}

impl<'a> ParsedItem<'a> {
    fn with_parts(parts: usize) -> Self {
        Self { values: VecDeque::new(), parts, length: 0, is_nested: false }
    }

    fn begin(&mut self, is_nested: bool) {
        self.is_nested = is_nested;
        self.length = 0;
    }

    fn push(&mut self, value: Datum<'a>) {
        self.length = self.length.saturating_add(1);
        if self.length <= self.parts {
            self.values.push_back(value);
        }
    }
}

/// A callback that receives each item from a parser.
type OnItem<'a, 'f> = &'f mut dyn FnMut(&mut ParsedItem<'a>) -> Result<(), Error>;

/// Runs a parser, and converts each item to a `T`. An error gets the index of the item that failed.
fn collect_items<'a, T: Element>(
    parse: impl FnOnce(OnItem<'a, '_>) -> Result<(), Error>,
) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    let parsed = parse(&mut |item| {
        check_dimensions(item.is_nested.then_some(item.length), T::TEXT)?;
        T::__read_scalars(item).map(|element| items.push(element))
    });
    parsed.map_err(|error| error.at_item(items.len())).map(|()| items)
}

/// Checks that the array's dimensions fit the element. `inner_len` is the length of the second
/// dimension, if there is one.
fn check_dimensions(
    inner_len: Option<usize>,
    TextShape { parts, is_compound, .. }: TextShape,
) -> Result<(), Error> {
    let found = match inner_len {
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
    Error::malformed(
        "the array has more than two dimensions; read it with a type of fewer dimensions",
    )
}

impl<'a> ScalarSource<'a> for ParsedItem<'a> {
    fn next(&mut self) -> Result<Datum<'a>, Error> {
        Ok(self.values.pop_front().unwrap_or(Datum::Null))
    }

    fn take_null(&mut self) -> bool {
        self.values.pop_front_if(|datum| matches!(datum, Datum::Null)).is_some()
    }
}
