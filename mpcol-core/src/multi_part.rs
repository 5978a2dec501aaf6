//! An ordered dictionary of texts.

/// An ordered dictionary of texts, such as one label in several languages. It is stored by
/// `codec = "multipart"`.
///
/// Collecting keeps every pair as given. A key that is repeated, or that the format cannot hold,
/// is refused when the value is written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct MultiPart(pub(crate) Vec<(String, String)>);

impl MultiPart {
    /// An empty dictionary.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// The text under `key`. Letter case counts.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.iter().find_map(|(each, text)| (each == key).then_some(text))
    }

    /// The text under `key`, or else the first text. `None` only if the dictionary is empty.
    pub fn get_or_first(&self, key: &str) -> Option<&str> {
        self.get(key).or_else(|| self.iter().next().map(|(_, text)| text))
    }

    /// Sets the text under `key`, and gives the one it replaces. A new key goes last.
    pub fn insert(&mut self, key: impl Into<String>, text: impl Into<String>) -> Option<String> {
        let (key, text) = (key.into(), text.into());
        if let Some((_, old)) = self.0.iter_mut().find(|(each, _)| *each == key) {
            return Some(std::mem::replace(old, text));
        }
        self.0.push((key, text));
        None
    }

    /// Takes out the text under `key`. The others keep their order.
    pub fn remove(&mut self, key: &str) -> Option<String> {
        let index = self.0.iter().position(|(each, _)| each == key)?;
        Some(self.0.remove(index).1)
    }

    /// The keys and their texts, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &str)> + DoubleEndedIterator {
        self.0.iter().map(|(key, text)| (key.as_str(), text.as_str()))
    }

    /// The number of texts.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no texts.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl<K: Into<String>, V: Into<String>> FromIterator<(K, V)> for MultiPart {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(key, text)| (key.into(), text.into())).collect())
    }
}

impl IntoIterator for MultiPart {
    type Item = (String, String);
    type IntoIter = std::vec::IntoIter<(String, String)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
