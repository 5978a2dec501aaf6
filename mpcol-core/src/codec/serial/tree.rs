//! A self-describing value with no type.

use std::fmt::{self, Formatter};

use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Tree {
    Null,
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Float(f64),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Tree>),
    Map(Vec<(Tree, Tree)>),
}

impl Tree {
    pub(super) fn is_empty(&self) -> bool {
        match self {
            Self::Text(text) => text.is_empty(),
            Self::List(items) => items.is_empty(),
            Self::Map(entries) => entries.is_empty(),
            _ => matches!(
                self,
                Self::Null
                    | Self::Bool(false)
                    | Self::Signed(0)
                    | Self::Unsigned(0)
                    | Self::Float(0.0)
            ),
        }
    }

    pub(super) fn each_text<'a>(&'a self, each: &mut impl FnMut(&'a str)) {
        match self {
            Self::Text(text) => each(text),
            Self::List(items) => items.iter().for_each(|item| item.each_text(each)),
            Self::Map(entries) => entries.iter().for_each(|(_, value)| value.each_text(each)),
            _ => {}
        }
    }

    /// A copy with another part at these places in the lists and maps, or without that entry.
    pub(super) fn with_part(&self, path: &[usize], part: Option<Self>) -> Self {
        let mut copy = self.clone();
        if let Some(part) = part {
            if let Some(place) = path.iter().try_fold(&mut copy, Self::child) {
                *place = part;
            }
        } else if let Some((&last, way)) = path.split_last()
            && let Some(Self::Map(entries)) = way.iter().try_fold(&mut copy, Self::child)
            && last < entries.len()
        {
            entries.remove(last);
        }
        copy
    }

    fn child(&mut self, at: &usize) -> Option<&mut Self> {
        match self {
            Self::List(items) => items.get_mut(*at),
            Self::Map(entries) => entries.get_mut(*at).map(|(_, value)| value),
            _ => None,
        }
    }

    /// A text that is the same for trees that differ only in the order of entries, and in whether a
    /// number is spelt as an integer.
    #[cfg(feature = "json")]
    pub(crate) fn meaning(&self) -> String {
        match self {
            Self::Signed(number) => {
                Self::Float(number.to_string().parse().unwrap_or_default()).meaning()
            }
            Self::Unsigned(number) => {
                Self::Float(number.to_string().parse().unwrap_or_default()).meaning()
            }
            Self::List(items) => {
                format!("[{}]", items.iter().map(Self::meaning).collect::<String>())
            }
            Self::Map(entries) => {
                let mut entries: Vec<_> =
                    entries.iter().map(|(key, value)| key.meaning() + &value.meaning()).collect();
                entries.sort_unstable();
                format!("{{{}}}", entries.concat())
            }
            _ => format!("{self:?}"),
        }
    }
}

impl Serialize for Tree {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => value.serialize(serializer),
            Self::Signed(value) => value.serialize(serializer),
            Self::Unsigned(value) => value.serialize(serializer),
            Self::Float(value) => value.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::Bytes(bytes) => serializer.serialize_bytes(bytes),
            Self::List(items) => items.serialize(serializer),
            Self::Map(entries) => {
                serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
            }
        }
    }
}

impl<'de> Deserialize<'de> for Tree {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyValue)
    }
}

struct AnyValue;

macro_rules! leaves {
    ($($method:ident($type:ty) $variant:ident)*) => {$(
        fn $method<E: Error>(self, value: $type) -> Result<Tree, E> {
            Ok(Tree::$variant(value.into()))
        }
    )*};
}

impl<'de> Visitor<'de> for AnyValue {
    type Value = Tree;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str("any value")
    }

    leaves! {
        visit_bool(bool) Bool visit_i64(i64) Signed visit_u64(u64) Unsigned visit_f64(f64) Float
        visit_str(&str) Text visit_bytes(&[u8]) Bytes
    }

    fn visit_unit<E: Error>(self) -> Result<Tree, E> {
        Ok(Tree::Null)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Tree, D::Error> {
        Tree::deserialize(inner)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Tree, A::Error> {
        std::iter::from_fn(|| items.next_element().transpose())
            .collect::<Result<_, _>>()
            .map(Tree::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Tree, A::Error> {
        std::iter::from_fn(|| entries.next_entry().transpose())
            .collect::<Result<_, _>>()
            .map(Tree::Map)
    }
}
