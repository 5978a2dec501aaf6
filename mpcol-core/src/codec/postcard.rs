//! `codec = "postcard"`: postcard 1 through serde.

use super::read_back::Equality;
use super::serde_support::bounded::BinaryFormat;
use super::serde_support::{Serde, binary};
use super::shape::is_reordering;
use super::{ColumnCodec, Freshness, Shape};
use crate::Error;
use crate::native::Target;
use crate::stored::Value;

const ADVICE: &str = "postcard stores no names or types, so it does not support \
    `skip_serializing_if`, `tag` or `flatten`; use `codec = \"msgpack\"` or `\"json\"`";

/// `codec = "postcard"`: postcard 1, which stores neither names nor types.
///
/// It needs the cargo feature `postcard`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PostcardCodec;

impl<T: Serde> ColumnCodec<T> for PostcardCodec {
    type Stored = Vec<u8>;
    const SHAPE: Shape = Shape {
        audit: |_, difference| {
            Freshness::current_if(is_reordering(
                difference.stored.as_bytes(),
                difference.rewritten.as_bytes(),
            ))
        },
        count_items: Some(|raw| {
            let stated = postcard::take_from_bytes::<usize>(raw.as_bytes());
            stated.map_or(0, |(count, rest)| count.min(rest.len()))
        }),
        ..Shape::named("postcard")
    };

    fn encode(&self, value: &T) -> Result<Vec<u8>, Error> {
        binary::write(value, None, postcard::to_stdvec, decode, ADVICE)
    }

    fn encode_comparing(
        &self,
        value: &T,
        _: Target,
        equality: Equality<T>,
    ) -> Result<Value, Error> {
        binary::write(value, equality, postcard::to_stdvec, decode, ADVICE).map(Value::Bytes)
    }

    fn decode(&self, bytes: &[u8]) -> Result<T, Error> {
        decode(bytes)
    }
}

impl BinaryFormat for PostcardCodec {
    const NAME: &str = "postcard";
    const STORES_KINDS: bool = false;
}

fn decode<T: Serde>(bytes: &[u8]) -> Result<T, Error> {
    let mut deserializer = postcard::Deserializer::from_bytes(bytes);
    let value = binary::read::<T, PostcardCodec>(&mut deserializer, bytes.len())?;
    binary::check_end(deserializer.finalize().map_err(Error::malformed)?).map(|()| value)
}
