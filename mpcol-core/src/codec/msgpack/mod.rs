//! `codec = "msgpack"`: MessagePack through serde, with the names of fields.

mod foreign;
mod tree;

use self::foreign::MessagePack;
use super::read_back::Equality;
use super::serde_support::document::Rewriter;
use super::serde_support::tree::Ignoring;
use super::serde_support::{Serde, binary};
use super::{ColumnCodec, Difference, Freshness, Shape};
use crate::Error;
use crate::native::Target;
use crate::stored::{Raw, Value};

const ADVICE: &str = "give a field with `skip_serializing_if` a `default`, tag variants that look \
    alike, and use an enum instead of a `Some` that serializes as nil";

/// `codec = "msgpack"`: MessagePack with field names, as rmp-serde's `to_vec_named` writes it. It
/// also reads the form without names.
///
/// It needs the cargo feature `msgpack`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MsgpackCodec;

impl<T: Serde> ColumnCodec<T> for MsgpackCodec {
    type Stored = Vec<u8>;
    const SHAPE: Shape = Shape {
        frame_len: 1,
        collection_lens: Some([1, 1, 0]),
        audit: |_, difference| audit(difference, &rewriter::<T>()),
        keep_unknown: Some(|stored, changed| rewriter::<T>().keep_unknown(stored, changed)),
        brackets: Some([&[0x91], &[]]),
        count_items: Some(count_items),
        diagnose: |raw| (raw.as_bytes() == [0xC0]).then(|| Error::null("MessagePack's nil")),
        ..Shape::named("msgpack")
    };

    fn encode(&self, value: &T) -> Result<Vec<u8>, Error> {
        binary::write(value, None, rmp_serde::to_vec_named, decode, ADVICE)
    }

    fn encode_comparing(
        &self,
        value: &T,
        _: Target,
        equality: Equality<T>,
    ) -> Result<Value, Error> {
        binary::write(value, equality, rmp_serde::to_vec_named, decode, ADVICE).map(Value::Bytes)
    }

    fn decode(&self, bytes: &[u8]) -> Result<T, Error> {
        decode(bytes)
    }
}

fn decode<T: Serde>(bytes: &[u8]) -> Result<T, Error> {
    let mut rest = bytes;
    let value =
        binary::read::<T, MessagePack>(&mut rmp_serde::Deserializer::new(&mut rest), bytes.len())?;
    binary::check_end(rest).map(|()| value)
}

/// Returns the length in the header of a list or a map, but at most the number of bytes.
fn count_items(raw: Raw<'_>) -> usize {
    let length = rmp::decode::read_array_len(&mut raw.as_bytes())
        .or_else(|_| rmp::decode::read_map_len(&mut raw.as_bytes()));
    length.ok().and_then(|length| length.try_into().ok()).unwrap_or(0).min(raw.as_bytes().len())
}

pub(super) fn rewriter<T: Serde>() -> Rewriter {
    let rewrite = |bytes: &[u8]| rmp_serde::to_vec_named(&decode::<T>(bytes).ok()?).ok();
    Rewriter { parse: tree::parse, write_into: tree::write_into, rewrite }
}

fn audit(Difference { stored, rewritten, .. }: Difference<'_>, rewriter: &Rewriter) -> Freshness {
    let stored = stored.as_bytes();
    let rewritten = rewritten.as_bytes();
    if rewriter.are_equal(stored, rewritten, Ignoring::ItemOrder) {
        return Freshness::Current;
    }
    rewriter.lost_part(stored, rewritten).map_or(Freshness::Outdated, Freshness::WouldLose)
}
