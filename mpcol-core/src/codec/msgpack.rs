//! `codec = "msgpack"`: MessagePack through serde, with the names of fields.

use super::serial::binary::{self, Serde};
use super::serial::loss::lost_part;
use super::serial::tree::Tree;
use super::shape::is_reordering;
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
        audit: |_, difference| {
            audit(difference, |bytes| rmp_serde::to_vec_named(&decode::<T>(bytes).ok()?).ok())
        },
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

/// `again` reads a value as the type and writes that.
fn audit(
    Difference { stored, own, .. }: Difference<'_>,
    again: fn(&[u8]) -> Option<Vec<u8>>,
) -> Standing {
    if is_reordering(stored.as_bytes(), own.as_bytes()) {
        return Standing::Current;
    }
    let [Ok(stored), Ok(own)] = [stored, own].map(|bytes| decode::<Tree>(bytes.as_bytes())) else {
        return Standing::Drops("a part that mpcol cannot parse".into());
    };
    let again = |tree: &Tree| again(&rmp_serde::to_vec(tree).ok()?);
    lost_part(&stored, &own, &again).map_or(Standing::Outdated, Standing::Drops)
}
