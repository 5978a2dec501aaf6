//! The codec of a plain text or blob field, which has limits and padding but no format.

use std::borrow::Cow;
use std::rc::Rc;
use std::sync::Arc;

use super::{ColumnCodec, Shape};
use crate::Error;

/// Stores a string as text and a byte string as a blob.
#[derive(Clone, Copy, Debug, Default)]
pub struct Verbatim;

impl Verbatim {
    /// The codec name that means "no codec".
    pub const NAME: &str = "plain";
}

const TEXT: Shape = Shape { is_bare_string: true, ..Shape::named(Verbatim::NAME) };
const BYTES: Shape = Shape { item_len: 1, has_exact_len: true, ..Shape::named(Verbatim::NAME) };

macro_rules! verbatim {
    ($stored:ty, $borrowed:ty, $shape:ident: $($owned:ty),*) => {
        $(verbatim!($stored, $borrowed, $shape, $owned, |stored: &$borrowed| {
            Ok(stored.to_owned().into())
        });)*
        verbatim!($stored, $borrowed, $shape, &'a $borrowed, |_| {
            Err(Error::custom("a borrowed field cannot be read with `pad` or `or_default`; make it owned"))
        });
    };
    ($stored:ty, $borrowed:ty, $shape:ident, $type:ty, $decode:expr) => {
        impl<'a> ColumnCodec<$type> for Verbatim {
            type Stored = $stored;
            const SHAPE: Shape = $shape;

            fn encode(&self, value: &$type) -> Result<$stored, Error> {
                Ok(<$borrowed>::to_owned(value))
            }

            fn decode(&self, stored: &$borrowed) -> Result<$type, Error> {
                $decode(stored)
            }
        }
    };
}

verbatim!(String, str, TEXT: String, Box<str>, Rc<str>, Arc<str>, Cow<'a, str>);
verbatim!(Vec<u8>, [u8], BYTES: Vec<u8>, Box<[u8]>, Rc<[u8]>, Arc<[u8]>, Cow<'a, [u8]>);
