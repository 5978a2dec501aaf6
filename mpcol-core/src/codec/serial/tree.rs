//! A self-describing value with no type, to find the keys that reading it as a type passes over.

use std::fmt::{self, Formatter};

use serde::de::{Error, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::is_reordering;
use crate::error::Excerpt;

/// Each trial reads the whole value again, so after this many a key is taken for lost.
const MOST_TRIALS: usize = 64;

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

/// The way to an entry: its place in each list or map.
type Path = Vec<usize>;

impl Tree {
    /// A key that `own` lacks because the type takes nothing from it. `again` reads a tree as the
    /// type and writes that.
    ///
    /// A key may also be missing for being an alias, or for holding a default that is skipped.
    /// Only reading the value without it, or with another in its place, tells these apart.
    pub(crate) fn lost_key(
        &self,
        own: &Self,
        again: &dyn Fn(&Self) -> Option<Vec<u8>>,
    ) -> Option<String> {
        let mut missing = Vec::new();
        self.find_missing(own, &mut Path::new(), &mut missing);
        let whole = missing.first().and_then(|_| again(self));
        let changes = |path: &[usize], value| {
            let outcome = again(&self.with_entry(path, value));
            whole
                .as_ref()
                .is_some_and(|whole| outcome.is_none_or(|other| !is_reordering(whole, &other)))
        };
        let odd = Self::Map(vec![(Self::Text("\u{1}".into()), Self::List(vec![Self::Null]))]);
        let is_lost = |path: &[usize], value: &Self| {
            !(changes(path, None) || (value.is_empty() && changes(path, Some(odd.clone()))))
        };
        let mut trials = missing.iter().enumerate();
        let (_, (_, key, _)) = trials
            .find(|(trial, (path, _, value))| *trial >= MOST_TRIALS || is_lost(path, value))?;
        Some(match key {
            Self::Text(key) => format!("the key {}", Excerpt(key)),
            _ => "a key".into(),
        })
    }

    fn is_empty(&self) -> bool {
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

    /// Notes the entries that `own` lacks. Of those that are alike in a list's items, one will do.
    fn find_missing<'a>(
        &'a self,
        own: &Self,
        path: &mut Path,
        missing: &mut Vec<(Path, &'a Self, &'a Self)>,
    ) {
        match self {
            Self::List(items) => {
                let own = if let Self::List(own) = own { own.as_slice() } else { &[] };
                for (at, item) in items.iter().enumerate() {
                    path.push(at);
                    item.find_missing(own.get(at).unwrap_or(&Self::Null), path, missing);
                    path.pop();
                }
            }
            Self::Map(entries) => {
                let own = if let Self::Map(own) = own { own.as_slice() } else { &[] };
                let mut own: std::collections::HashMap<_, _> =
                    own.iter().map(|(key, value)| (format!("{key:?}"), value)).collect();
                // Of two entries with one key, a read keeps the later.
                for (at, (key, value)) in entries.iter().enumerate().rev() {
                    path.push(at);
                    let counterpart = own.remove(&format!("{key:?}"));
                    let is_like = |(other, its_key, its_value): &(Path, &Self, &Self)| {
                        other.len() == path.len()
                            && *its_key == key
                            && its_value.is_empty() == value.is_empty()
                    };
                    if counterpart.is_none()
                        && missing.len() <= MOST_TRIALS
                        && !missing.iter().any(is_like)
                    {
                        missing.push((path.clone(), key, value));
                    }
                    value.find_missing(counterpart.unwrap_or(&Self::Null), path, missing);
                    path.pop();
                }
            }
            _ => {}
        }
    }

    /// A copy with another value in an entry, or without that entry.
    fn with_entry(&self, path: &[usize], value: Option<Self>) -> Self {
        let mut copy = self.clone();
        if let Some((&last, way)) = path.split_last()
            && let Some(Self::Map(entries)) = way.iter().try_fold(&mut copy, Self::child)
            && last < entries.len()
        {
            let (key, _) = entries.remove(last);
            entries.splice(last..last, value.map(|value| (key, value)));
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
