//! `codec = "msgpack"`: MessagePack through serde, with the names of fields.

use super::serial::binary::{self, Serde};
use super::{ColumnCodec, Shape};
use crate::Error;

const ADVICE: &str =
    "give a field with `skip_serializing_if` a `default`, and use an enum for a `Some` of nothing";

/// `codec = "msgpack"`: what rmp-serde's `to_vec_named` gives. The form without names is read too.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MsgpackCodec;

impl<T: Serde> ColumnCodec<T> for MsgpackCodec {
    type Stored = Vec<u8>;
    const SHAPE: Shape =
        Shape { frame: 1, of_collection: Some([1, 1, 0]), ..Shape::named("msgpack") };

    fn encode(&self, value: &T) -> Result<Vec<u8>, Error> {
        binary::write(value, rmp_serde::to_vec_named, decode, ADVICE)
    }

    fn decode(&self, bytes: &[u8]) -> Result<T, Error> {
        decode(bytes)
    }
}

fn decode<T: Serde>(bytes: &[u8]) -> Result<T, Error> {
    let mut rest = bytes;
    let value =
        binary::read(&mut rmp_serde::Deserializer::new(&mut rest), bytes.len(), "MessagePack")?;
    binary::check_end(rest).map(|()| value)
}
