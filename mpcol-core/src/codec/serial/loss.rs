//! Finds what reading a [`Tree`] as a type passes over.
//!
//! What a rewrite lacks may also be an alias, a default that is skipped, or another spelling. Only
//! reading the value without it, or with another in its place, tells these from a loss.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use super::tree::Tree;
use crate::codec::shape::is_reordering;
use crate::error::Excerpt;

/// Each trial reads the whole value again, so after this many a key is taken for lost.
const MOST_TRIALS: usize = 128;
/// Of the parts that are reached alike, such as one field of a list's items, so many are tried.
const MOST_ALIKE: usize = 8;

/// The way to a part: its place in each list or map.
type Path = Vec<usize>;

/// A part of `stored` that `own` lacks because the type takes nothing from it. `again` reads a tree
/// as the type and writes that.
pub(crate) fn lost_part(
    stored: &Tree,
    own: &Tree,
    again: &dyn Fn(&Tree) -> Option<Vec<u8>>,
) -> Option<String> {
    let mut suspects = Suspects::default();
    own.each_text(&mut |text| suspects.kept.extend([text]));
    suspects.find(stored, own, 0);
    let Suspects { keys, leaves, .. } = suspects;
    let whole = (keys.len().max(leaves.len()) > 0).then(|| again(stored)).flatten();
    let changes = |path: &[usize], part| {
        let outcome = again(&stored.with_part(path, part));
        whole
            .as_ref()
            .is_some_and(|whole| outcome.is_none_or(|other| !is_reordering(whole, &other)))
    };

    let odd = Tree::Map(vec![(Tree::Text("\u{1}".into()), Tree::List(vec![Tree::Null]))]);
    let is_read = |path: &[usize], value: &Tree| {
        changes(path, None) || (value.is_empty() && changes(path, Some(odd.clone())))
    };
    let mut trials = keys.iter().enumerate();
    match trials.find(|(trial, (path, _, value))| *trial >= MOST_TRIALS || !is_read(path, value)) {
        Some((_, (_, Tree::Text(key), _))) => return Some(format!("the key {}", Excerpt(key))),
        Some(_) => return Some("a key".into()),
        None => {}
    }
    Some(match leaves.iter().find(|(path, leaf)| !changes(path, another(leaf)))? {
        (_, Tree::Text(text)) => format!("the value {}", Excerpt(text)),
        _ => "a value".into(),
    })
}

/// Another leaf of the same kind.
fn another(leaf: &Tree) -> Option<Tree> {
    let is_empty = leaf.is_empty();
    Some(match leaf {
        Tree::Bool(value) => Tree::Bool(!value),
        Tree::Signed(_) | Tree::Unsigned(_) => Tree::Unsigned(is_empty.into()),
        Tree::Float(value) => Tree::Float(if value.abs() < 0.5 { 1.0 } else { 0.0 }),
        Tree::Text(_) => Tree::Text("\u{1}".into()),
        Tree::Bytes(_) => Tree::Bytes(vec![1]),
        Tree::Null | Tree::List(_) | Tree::Map(_) => return None,
    })
}

#[derive(Default)]
struct Suspects<'a> {
    /// The entries that the rewrite lacks.
    keys: Vec<(Path, &'a Tree, &'a Tree)>,
    /// The leaves in whose place it has another.
    leaves: Vec<(Path, &'a Tree)>,
    /// The texts that it has anywhere, as a set's may have moved.
    kept: HashSet<&'a str>,
    /// How many were noted on each route, which is a hash of the keys on the way.
    alike: HashMap<u64, usize>,
    hasher: RandomState,
    path: Path,
}

impl<'a> Suspects<'a> {
    fn find(&mut self, stored: &'a Tree, own: &Tree, route: u64) {
        match stored {
            Tree::List(items) => {
                let own = if let Tree::List(own) = own { own.as_slice() } else { &[] };
                for (at, item) in items.iter().enumerate() {
                    self.path.push(at);
                    self.find(item, own.get(at).unwrap_or(&Tree::Null), route);
                    self.path.pop();
                }
            }
            Tree::Map(entries) => {
                let own = if let Tree::Map(own) = own { own.as_slice() } else { &[] };
                let mut own: HashMap<_, _> =
                    own.iter().map(|(key, value)| (format!("{key:?}"), value)).collect();
                let names: Vec<_> = entries.iter().map(|(key, _)| format!("{key:?}")).collect();
                let route = self.hasher.hash_one((route, &names));
                // Of two entries with one key, a read keeps the later.
                for (at, ((key, value), name)) in entries.iter().zip(&names).enumerate().rev() {
                    let (counterpart, route) =
                        (own.remove(name), self.hasher.hash_one((route, name)));
                    self.path.push(at);
                    if counterpart.is_none() {
                        self.note_key(key, value, route);
                    }
                    self.find(value, counterpart.unwrap_or(&Tree::Null), route);
                    self.path.pop();
                }
            }
            _ if stored == own || matches!(stored, Tree::Null) => {}
            Tree::Text(text) if !self.kept.insert(text) => {}
            _ if self.leaves.len() < MOST_TRIALS && self.has_room(!route) => {
                self.leaves.push((self.path.clone(), stored));
            }
            _ => {}
        }
    }

    fn note_key(&mut self, key: &'a Tree, value: &'a Tree, route: u64) {
        // A map with keys of its own has a route for each, so the later trials go to new names.
        let is_like = |(path, its_key, its_value): &(Path, &Tree, &Tree)| {
            path.len() == self.path.len()
                && *its_key == key
                && its_value.is_empty() == value.is_empty()
        };
        let count = self.keys.len();
        if count <= MOST_TRIALS
            && (!self.keys.iter().any(is_like) || (count < MOST_TRIALS / 2 && self.has_room(route)))
        {
            self.keys.push((self.path.clone(), key, value));
        }
    }

    fn has_room(&mut self, route: u64) -> bool {
        let count = self.alike.entry(route).or_default();
        *count = count.saturating_add(1);
        *count <= MOST_ALIKE
    }
}
