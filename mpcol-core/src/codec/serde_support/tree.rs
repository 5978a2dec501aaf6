//! A JSON or MessagePack value as a tree, with no Rust type.
//!
//! Each leaf keeps the bytes that it was parsed from. Writing a tree therefore cannot round a
//! number or lose an extension type.

use std::fmt::{self, Formatter};
use std::hash::{DefaultHasher, Hash, Hasher};

use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tree<'a> {
    /// A scalar and its encoded bytes. The bytes are empty if mpcol created the leaf itself.
    Leaf(LeafValue, &'a [u8]),
    List(Vec<Tree<'a>>),
    Map(Vec<Entry<'a>>),
}

/// A key and its value.
pub(crate) type Entry<'a> = (Tree<'a>, Tree<'a>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LeafValue {
    Null,
    Bool(bool),
    Integer(i128),
    Float(f64),
    Text(String),
    /// A byte string, an extension type, or a number that no `f64` holds.
    Opaque,
}

/// Which differences between two trees a comparison ignores. All ignore the order of map entries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ignoring {
    EntryOrder,
    /// Ignores the order of list items too, because serde does not tell a `HashSet` from a `Vec`.
    ItemOrder,
    /// Ignores how a scalar is encoded: `1.0` equals `1`, and `"\u00e9"` equals `"é"`.
    Encoding,
}

impl<'a> Tree<'a> {
    /// Returns a leaf that has no encoded bytes yet.
    pub(super) fn scalar(scalar: LeafValue) -> Self {
        Self::Leaf(scalar, &[])
    }

    pub(super) fn is_leaf(&self) -> bool {
        matches!(self, Self::Leaf(..))
    }

    /// Returns whether this is null, false, zero, or an empty string or collection.
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::List(items) => items.is_empty(),
            Self::Map(entries) => entries.is_empty(),
            Self::Leaf(LeafValue::Text(text), _) => text.is_empty(),
            Self::Leaf(scalar, _) => matches!(
                scalar,
                LeafValue::Null
                    | LeafValue::Bool(false)
                    | LeafValue::Integer(0)
                    | LeafValue::Float(0.0)
            ),
        }
    }

    /// Returns the items of a list, or the values of a map.
    pub(super) fn children(&self) -> Vec<&Self> {
        match self {
            Self::Leaf(..) => Vec::new(),
            Self::List(items) => items.iter().collect(),
            Self::Map(entries) => entries.iter().map(|(_, value)| value).collect(),
        }
    }

    /// Returns whether the trees are the same value, however each is encoded.
    pub(crate) fn has_same_value(&self, other: &Tree<'_>) -> bool {
        self.digest(Ignoring::Encoding) == other.digest(Ignoring::Encoding)
    }

    /// Returns a hash that is equal for trees that differ only in what is ignored.
    pub(crate) fn digest(&self, ignoring: Ignoring) -> u64 {
        match self {
            Self::Leaf(scalar, bytes) if ignoring == Ignoring::Encoding => match scalar {
                LeafValue::Null => hash("null"),
                LeafValue::Bool(value) => hash(("bool", value)),
                LeafValue::Text(text) => hash(("text", text)),
                LeafValue::Opaque => hash(("opaque", bytes)),
                number => hash(("number", number.as_float().map(f64::to_bits))),
            },
            Self::Leaf(_, bytes) => hash(("leaf", bytes)),
            Self::List(items) => {
                let mut items: Vec<_> = items.iter().map(|item| item.digest(ignoring)).collect();
                if ignoring == Ignoring::ItemOrder {
                    items.sort_unstable();
                }
                hash(("list", items))
            }
            Self::Map(entries) => {
                let mut entries: Vec<_> = (entries.iter())
                    .map(|(key, value)| (key.digest(ignoring), value.digest(ignoring)))
                    .collect();
                entries.sort_unstable();
                hash(("map", entries))
            }
        }
    }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

impl LeafValue {
    /// Returns the `f64` that is nearest to a number.
    #[expect(clippy::as_conversions, reason = "rounding is intended")]
    pub(super) fn as_float(&self) -> Option<f64> {
        match self {
            Self::Integer(integer) => Some(*integer as f64),
            Self::Float(float) => Some(*float),
            _ => None,
        }
    }
}

impl Serialize for LeafValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => value.serialize(serializer),
            Self::Integer(value) => i64::try_from(*value).unwrap_or(i64::MAX).serialize(serializer),
            Self::Float(value) => value.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::Opaque => serializer.serialize_bytes(&[1]),
        }
    }
}

impl<'de> Deserialize<'de> for LeafValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LeafVisitor)
    }
}

struct LeafVisitor;

macro_rules! visits {
    ($($method:ident($type:ty) $variant:ident)*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<LeafValue, E> {
            Ok(LeafValue::$variant(value.into()))
        }
    )*};
}

impl Visitor<'_> for LeafVisitor {
    type Value = LeafValue;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str("a scalar")
    }

    visits! {
        visit_bool(bool) Bool visit_i64(i64) Integer visit_u64(u64) Integer visit_f64(f64) Float
        visit_str(&str) Text
    }

    fn visit_unit<E: Error>(self) -> Result<LeafValue, E> {
        Ok(LeafValue::Null)
    }
}
