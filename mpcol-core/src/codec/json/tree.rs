//! Parses JSON into a [`Tree`], and writes a tree as compact JSON.

use std::fmt::{self, Formatter};

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::codec::serde_support::tree::{LeafValue, Tree};

/// serde_json cannot read deeper nesting into any type, so a deeper value becomes one opaque leaf.
const MAX_DEPTH: usize = 128;

pub(super) fn parse(json: &[u8]) -> Option<Tree<'_>> {
    parse_value(serde_json::from_slice(json).ok()?, MAX_DEPTH)
}

fn parse_value(value: &RawValue, levels_left: usize) -> Option<Tree<'_>> {
    let json = value.get();
    Some(match (json.as_bytes(), levels_left.checked_sub(1)) {
        ([b'[', ..], Some(levels_left)) => {
            let items = serde_json::from_str::<Vec<&RawValue>>(json).ok()?.into_iter();
            Tree::List(items.map(|item| parse_value(item, levels_left)).collect::<Option<_>>()?)
        }
        ([b'{', ..], Some(levels_left)) => {
            let RawEntries(entries) = serde_json::from_str(json).ok()?;
            let entries = entries.into_iter().map(|(key, value)| {
                Some((parse_value(key, levels_left)?, parse_value(value, levels_left)?))
            });
            Tree::Map(entries.collect::<Option<_>>()?)
        }
        (bytes, _) => Tree::Leaf(serde_json::from_str(json).unwrap_or(LeafValue::Opaque), bytes),
    })
}

pub(super) fn write_into(tree: &Tree<'_>, json: &mut Vec<u8>) {
    match tree {
        Tree::Leaf(scalar, []) => json.extend(serde_json::to_vec(scalar).unwrap_or_default()),
        Tree::Leaf(_, bytes) => json.extend_from_slice(bytes),
        Tree::List(items) => write_each(*b"[]", items, json, write_into),
        Tree::Map(entries) => write_each(*b"{}", entries, json, |(key, value), json| {
            write_into(key, json);
            json.push(b':');
            write_into(value, json);
        }),
    }
}

fn write_each<T>(
    [open, close]: [u8; 2],
    children: &[T],
    json: &mut Vec<u8>,
    write: fn(&T, &mut Vec<u8>),
) {
    json.push(open);
    for (index, child) in children.iter().enumerate() {
        json.extend((index > 0).then_some(b','));
        write(child, json);
    }
    json.push(close);
}

/// An object's entries in their order, with any repeated keys.
struct RawEntries<'a>(Vec<(&'a RawValue, &'a RawValue)>);

impl<'de> Deserialize<'de> for RawEntries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for RawEntries<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(entry) = entries.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
