//! [`MultiPart`], an ordered map from keys to texts.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::hash::{Hash, Hasher};

/// A map from string keys to texts that keeps its entries in insertion order.
///
/// A typical use is one label in several languages, such as `"en"` → `"Red"` and `"de"` → `"Rot"`.
/// Store it with `codec = "multipart"`.
///
/// `collect` does not check the keys, and keeps every pair. If a key is repeated, or is not allowed
/// in the stored format, you get an error when the value is written.
#[derive(Clone, Default)]
pub struct MultiPart {
    pairs: Vec<(String, String)>,
    /// Maps each key to the position of its first pair. The index is empty until `insert` is called
    /// on a map with more than `MAX_UNINDEXED_PAIRS` pairs.
    index: BTreeMap<String, usize>,
}

/// Up to this many pairs, a linear search is faster than an index.
const MAX_UNINDEXED_PAIRS: usize = 32;

impl MultiPart {
    /// Creates an empty map.
    pub const fn new() -> Self {
        Self { pairs: Vec::new(), index: BTreeMap::new() }
    }

    fn position(&self, key: &str) -> Option<usize> {
        if self.index.is_empty() { self.linear_search(key) } else { self.index.get(key).copied() }
    }

    fn linear_search(&self, key: &str) -> Option<usize> {
        self.pairs.iter().position(|(candidate, _)| candidate == key)
    }

    /// Returns the text for `key`. Keys are case-sensitive.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.pairs.get(self.position(key)?).map(|(_, text)| text.as_str())
    }

    /// Returns the text for `key`, or the first text if the map does not have that key.
    ///
    /// Returns `None` only if the map is empty.
    pub fn get_or_first(&self, key: &str) -> Option<&str> {
        self.get(key).or_else(|| self.iter().next().map(|(_, text)| text))
    }

    /// Sets the text for `key`, and returns the previous text if there was one.
    ///
    /// An existing key keeps its position. A new key is added at the end.
    pub fn insert(&mut self, key: impl Into<String>, text: impl Into<String>) -> Option<String> {
        let key = key.into();
        let text = text.into();
        if self.index.is_empty() && self.len() > MAX_UNINDEXED_PAIRS {
            for (position, (key, _)) in self.pairs.iter().enumerate() {
                self.index.entry(key.clone()).or_insert(position);
            }
        }
        if let Some((_, old)) =
            self.position(&key).and_then(|position| self.pairs.get_mut(position))
        {
            return Some(std::mem::replace(old, text));
        }
        if !self.index.is_empty() {
            self.index.insert(key.clone(), self.len());
        }
        self.pairs.push((key, text));
        None
    }

    /// Removes `key` and returns its text. The other entries keep their order.
    pub fn remove(&mut self, key: &str) -> Option<String> {
        let removed = self.position(key)?;
        let (key, text) = self.pairs.remove(removed);
        if self.index.remove(&key).is_some() {
            self.index
                .values_mut()
                .filter(|position| **position > removed)
                .for_each(|position| *position = position.saturating_sub(1));
            self.index.extend(self.linear_search(&key).map(|repeat| (key, repeat)));
        }
        Some(text)
    }

    /// Returns an iterator over the `(key, text)` pairs, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> + DoubleEndedIterator {
        self.pairs.iter().map(|(key, text)| (key.as_str(), text.as_str()))
    }

    /// Returns the number of entries.
    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Returns whether the map has no entries.
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty()
    }
}

impl Debug for MultiPart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("MultiPart").field(&self.pairs).finish()
    }
}

impl PartialEq for MultiPart {
    fn eq(&self, other: &Self) -> bool {
        self.pairs == other.pairs
    }
}

impl Eq for MultiPart {}

impl Hash for MultiPart {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.pairs.hash(state);
    }
}

impl<K: Into<String>, V: Into<String>> FromIterator<(K, V)> for MultiPart {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        let pairs = pairs.into_iter().map(|(key, text)| (key.into(), text.into()));
        Self { pairs: pairs.collect(), ..Self::new() }
    }
}

impl IntoIterator for MultiPart {
    type Item = (String, String);
    type IntoIter = std::vec::IntoIter<(String, String)>;

    fn into_iter(self) -> Self::IntoIter {
        self.pairs.into_iter()
    }
}
