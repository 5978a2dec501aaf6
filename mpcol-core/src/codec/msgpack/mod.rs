//! `codec = "msgpack"`: MessagePack through serde, with the names of fields.

mod tree;

use super::serial::binary::{self, Serde};
use super::serial::document::Rewriter;
use super::serial::tree::Ignoring;
use super::{ColumnCodec, Difference, Shape, Standing};
use crate::Error;

const ADVICE: &str =
    "give a field with `skip_serializing_if` a `default`, and use an enum for a `Some` of nothing";

/// `codec = "msgpack"`: what rmp-serde's `to_vec_named` gives. The form without names is read too.
///
/// It needs the cargo feature `msgpack`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MsgpackCodec;

impl<T: Serde> ColumnCodec<T> for MsgpackCodec {
    type Stored = Vec<u8>;
    const SHAPE: Shape = Shape {
        frame: 1,
        of_collection: Some([1, 1, 0]),
        audit: |_, difference| audit(difference, &rewriter::<T>()),
        keep_unknown: Some(|stored, changed| rewriter::<T>().keep_unknown(stored, changed)),
        ..Shape::named("msgpack")
    };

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

pub(super) fn rewriter<T: Serde>() -> Rewriter {
    let rewrite = |bytes: &[u8]| rmp_serde::to_vec_named(&decode::<T>(bytes).ok()?).ok();
    Rewriter { parse: tree::parse, write_into: tree::write_into, rewrite }
}

fn audit(Difference { stored, own, .. }: Difference<'_>, rewriter: &Rewriter) -> Standing {
    let [stored, own] = [stored.as_bytes(), own.as_bytes()];
    if rewriter.are_equal(stored, own, Ignoring::ItemOrder) {
        return Standing::Current;
    }
    rewriter.lost_part(stored, own).map_or(Standing::Outdated, Standing::Drops)
}
