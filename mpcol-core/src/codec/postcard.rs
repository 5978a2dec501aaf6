//! `codec = "postcard"`: postcard 1 through serde.

use super::serial::binary::{self, Serde};
use super::shape::is_reordering;
use super::{ColumnCodec, Shape, Standing};
use crate::Error;

const ADVICE: &str = "postcard stores no names or types, so it takes no `skip_serializing_if`, \
    `tag`, `untagged`, `flatten` or `serde_json::Value`; use `codec = \"msgpack\"` or `\"json\"`";

/// `codec = "postcard"`: postcard 1, which stores neither names nor types.
///
/// It needs the cargo feature `postcard`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PostcardCodec;

impl<T: Serde> ColumnCodec<T> for PostcardCodec {
    type Stored = Vec<u8>;
    const SHAPE: Shape = Shape {
        audit: |_, found| {
            Standing::current_if(is_reordering(found.stored.as_bytes(), found.own.as_bytes()))
        },
        ..Shape::named("postcard")
    };

    fn encode(&self, value: &T) -> Result<Vec<u8>, Error> {
        binary::write(value, postcard::to_stdvec, decode, ADVICE)
    }

    fn decode(&self, bytes: &[u8]) -> Result<T, Error> {
        decode(bytes)
    }
}

fn decode<T: Serde>(bytes: &[u8]) -> Result<T, Error> {
    let mut deserializer = postcard::Deserializer::from_bytes(bytes);
    let value = binary::read(&mut deserializer, bytes.len(), "postcard")?;
    binary::check_end(deserializer.finalize().map_err(Error::malformed)?).map(|()| value)
}
