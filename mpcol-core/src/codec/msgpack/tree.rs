//! Parses MessagePack into a [`Tree`], and writes a tree as MessagePack.

use rmp::Marker;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::codec::serde_support::bounded::MAX_DEPTH;
use crate::codec::serde_support::tree::{LeafValue, Tree};

pub(super) fn parse(mut bytes: &[u8]) -> Option<Tree<'_>> {
    parse_value(&mut bytes, MAX_DEPTH).filter(|_| bytes.is_empty())
}

/// Parses the value at the start of `rest`, and moves `rest` past it.
fn parse_value<'a>(rest: &mut &'a [u8], levels_left: u16) -> Option<Tree<'a>> {
    let start = *rest;
    let child = |rest: &mut &'a [u8]| parse_value(rest, levels_left.checked_sub(1)?);
    Some(match Marker::from_u8(*start.first()?) {
        Marker::FixArray(_) | Marker::Array16 | Marker::Array32 => {
            let length = rmp::decode::read_array_len(rest).ok()?;
            Tree::List((0..length).map(|_| child(rest)).collect::<Option<_>>()?)
        }
        Marker::FixMap(_) | Marker::Map16 | Marker::Map32 => {
            let length = rmp::decode::read_map_len(rest).ok()?;
            Tree::Map(
                (0..length).map(|_| Some((child(rest)?, child(rest)?))).collect::<Option<_>>()?,
            )
        }
        _ => {
            IgnoredAny::deserialize(&mut rmp_serde::Deserializer::new(&mut *rest)).ok()?;
            let bytes = start.get(..start.len().checked_sub(rest.len())?)?;
            Tree::Leaf(rmp_serde::from_slice(bytes).unwrap_or(LeafValue::Opaque), bytes)
        }
    })
}

pub(super) fn write_into(tree: &Tree<'_>, bytes: &mut Vec<u8>) {
    let length = |length: usize| u32::try_from(length).unwrap_or(u32::MAX);
    // Writing to a `Vec` cannot fail.
    match tree {
        Tree::Leaf(scalar, []) => bytes.extend(rmp_serde::to_vec(scalar).unwrap_or_default()),
        Tree::Leaf(_, encoded) => bytes.extend_from_slice(encoded),
        Tree::List(items) => {
            let _ = rmp::encode::write_array_len(bytes, length(items.len()));
            items.iter().for_each(|item| write_into(item, bytes));
        }
        Tree::Map(entries) => {
            let _ = rmp::encode::write_map_len(bytes, length(entries.len()));
            for (key, value) in entries {
                write_into(key, bytes);
                write_into(value, bytes);
            }
        }
    }
}
