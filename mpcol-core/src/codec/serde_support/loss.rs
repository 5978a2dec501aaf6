//! Finds a part of a stored value that would be lost if the value were read and written back.
//!
//! Here a part is any key or value in the document. A part that is missing from the rewritten value
//! is not always lost: it may be an alias, a skipped default, or another way to write the same
//! date. A *trial* tells these cases apart. It replaces the part with a meaningless dummy, and
//! reads the value again. If the result stays the same, the type ignores the part, so it is lost.
//!
//! For example, this type rewrites `{"role":"Auditor","title":"Boss"}` as
//! `{"role":"Unknown","name":"Boss"}`:
//!
//! ```text
//! struct Job { role: Role, #[serde(alias = "title")] name: String }
//! enum Role { Admin, #[serde(other)] Unknown }
//! ```
//!
//! The search visits a map's entries from last to first, and runs three trials:
//!
//! | missing part | the trial reads | result | conclusion |
//! |---|---|---|---|
//! | key `"title"` | `{"role":"Auditor","?":"Boss"}` | an error | it is an alias |
//! | its value `"Boss"` | `{"role":"Auditor","title":"?"}` | another `name` | it is kept |
//! | value `"Auditor"` | `{"role":"?","title":"Boss"}` | the same `Job` | it is lost |
//!
//! The answer decides whether data is overwritten. Every missing part therefore gets its own trial
//! until a loss is found, and a part that cannot be tried counts as lost.

use std::collections::{HashMap, HashSet};

use super::document::Rewriter;
use super::pairing::pair_with_read;
use super::tree::{Entry, Ignoring, LeafValue, Tree};
use crate::error::Excerpt;

/// All trials together may read this many bytes, plus [`BUDGET_FACTOR`] times the value's size.
const BASE_BUDGET: usize = 4 << 20;
const BUDGET_FACTOR: usize = 64;
/// If a collection has more items than this, a trial tries to leave out all but the tested item.
const SHORT_COLLECTION: usize = 8;

/// Describes a part of `stored` that `rewritten` loses, or returns `None` if nothing is lost.
/// `size` is the encoded length of `stored`.
pub(super) fn lost_part(
    rewriter: &Rewriter,
    stored: &Tree<'_>,
    rewritten: &Tree<'_>,
    size: usize,
) -> Option<String> {
    let budget = size.saturating_mul(BUDGET_FACTOR).saturating_add(BASE_BUDGET);
    let mut search =
        LossSearch { rewriter, root: stored, budget, baseline: None, path: Vec::new() };
    search.compare(stored, Some(rewritten)).err()
}

/// One step from a collection to a child, in the stored and in the rewritten value. Each side is
/// the collection and the child's index. `rewritten` is `None` if the child is missing there.
struct PathStep<'t> {
    stored: (&'t Tree<'t>, usize),
    rewritten: Option<(&'t Tree<'t>, usize)>,
}

/// What a trial replaces at the end of the path: the entry's key, or the value.
enum Replacement {
    Key,
    Value(Tree<'static>),
}

struct LossSearch<'t> {
    rewriter: &'t Rewriter,
    root: &'t Tree<'t>,
    /// The number of bytes that trials may still read.
    budget: usize,
    /// The digest of the whole rewritten value. It is computed when the first trial needs it.
    baseline: Option<u64>,
    /// The path from `root` to the part that is being compared.
    path: Vec<PathStep<'t>>,
}

/// `Err` describes a lost part.
type Outcome<T = ()> = Result<T, String>;

impl<'t> LossSearch<'t> {
    fn compare(&mut self, stored: &'t Tree<'t>, rewritten: Option<&'t Tree<'t>>) -> Outcome {
        match stored {
            _ if rewritten.is_some_and(|rewritten| stored.has_same_value(rewritten)) => Ok(()),
            Tree::Leaf(scalar, _) => self.compare_leaf(scalar, rewritten),
            Tree::List(_) => self.compare_list(stored, rewritten),
            Tree::Map(entries) => self.compare_map(stored, entries, rewritten),
        }
    }

    fn compare_list(&mut self, list: &'t Tree<'t>, rewritten: Option<&'t Tree<'t>>) -> Outcome {
        let items = list.children();
        let new_items = rewritten.map(Tree::children).unwrap_or_default();
        let pairs = pair_with_read(&items, &new_items);
        let kept: HashSet<_> =
            new_items.iter().map(|item| item.digest(Ignoring::Encoding)).collect();
        for (index, item) in items.into_iter().enumerate() {
            let new_index = pairs.new_of(index);
            // A set drops an item that repeats another.
            if new_index.is_none() && kept.contains(&item.digest(Ignoring::Encoding)) {
                continue;
            }
            self.path.push(PathStep { stored: (list, index), rewritten: rewritten.zip(new_index) });
            self.compare(item, new_index.and_then(|index| new_items.get(index).copied()))?;
            self.path.pop();
        }
        Ok(())
    }

    fn compare_map(
        &mut self,
        map: &'t Tree<'t>,
        entries: &'t [Entry<'t>],
        rewritten: Option<&'t Tree<'t>>,
    ) -> Outcome {
        let new_entries = if let Some(Tree::Map(entries)) = rewritten { &entries[..] } else { &[] };
        let mut unmatched: HashMap<_, _> = (new_entries.iter().enumerate())
            .map(|(index, (key, value))| (key.digest(Ignoring::Encoding), (index, value)))
            .collect();
        // If a key appears twice, a read keeps the later entry, so the later entry is matched
        // first.
        for (index, (key, value)) in entries.iter().enumerate().rev() {
            let (new_index, new_value) = unmatched.remove(&key.digest(Ignoring::Encoding)).unzip();
            self.path.push(PathStep { stored: (map, index), rewritten: rewritten.zip(new_index) });
            if new_index.is_some() || self.is_read_by_type(Replacement::Key)? {
                self.compare(value, new_value)?;
            } else if !self.is_skipped_default(value)? {
                return Err(match key {
                    Tree::Leaf(LeafValue::Text(key), _) => format!("the key {}", Excerpt(key)),
                    _ => "a key".into(),
                });
            }
            self.path.pop();
        }
        Ok(())
    }

    /// Returns whether an entry is a known field that `skip_serializing_if` leaves out when empty.
    fn is_skipped_default(&mut self, value: &Tree<'_>) -> Outcome<bool> {
        let dummy =
            Tree::Map(vec![(dummy_text(), Tree::List(vec![Tree::scalar(LeafValue::Null)]))]);
        Ok(value.is_empty() && self.is_read_by_type(Replacement::Value(dummy))?)
    }

    /// Checks a changed or missing scalar. Two numbers are compared directly, and anything else by
    /// a trial.
    fn compare_leaf(&mut self, stored: &LeafValue, rewritten: Option<&Tree<'_>>) -> Outcome {
        let numbers_match = match rewritten {
            Some(Tree::Leaf(rewritten, _)) => is_same_number(stored, rewritten),
            _ => None,
        };
        let dummies = match stored {
            LeafValue::Null => vec![],
            LeafValue::Bool(value) => vec![Tree::scalar(LeafValue::Bool(!value))],
            LeafValue::Text(_) => vec![dummy_text()],
            LeafValue::Opaque => vec![Tree::scalar(LeafValue::Opaque)],
            // Two dummies are tried, because one of them may be a known code by chance.
            LeafValue::Integer(number) => {
                [number ^ 1, number ^ 0x55].map(LeafValue::Integer).map(Tree::scalar).into()
            }
            LeafValue::Float(number) => {
                vec![Tree::scalar(LeafValue::Float(if number.abs() < 0.5 { 1.0 } else { 0.0 }))]
            }
        };
        let mut is_kept = numbers_match.unwrap_or(true);
        for dummy in dummies.into_iter().filter(|_| numbers_match.is_none()) {
            is_kept &= self.is_read_by_type(Replacement::Value(dummy))?;
        }
        match stored {
            _ if is_kept => Ok(()),
            LeafValue::Text(text) => Err(format!("the value {}", Excerpt(text))),
            _ => Err("a value".into()),
        }
    }

    /// Runs a trial. Returns whether the replacement changes the result of a read, which shows that
    /// the type reads the part at the end of the path.
    fn is_read_by_type(&mut self, replacement: Replacement) -> Outcome<bool> {
        let baseline = self.baseline()?;
        let stored_path: Vec<_> = self.path.iter().map(|step| step.stored).collect();
        let rewritten_path: Vec<_> = self.path.iter().map_while(|step| step.rewritten).collect();
        let depth = rewritten_path.len();

        // To save budget, leave out the other items of long collections. This is valid only if the
        // excerpt is rewritten exactly as it is inside the whole value.
        let is_long = |(collection, _): &(&Tree<'_>, usize)| length(collection) > SHORT_COLLECTION;
        if let Some((rewritten, _)) = rewritten_path.first()
            && stored_path.iter().take(depth).any(is_long)
        {
            let expected =
                excerpt(rewritten, &rewritten_path, depth, None).digest(Ignoring::ItemOrder);
            if self.rewrite(&excerpt(self.root, &stored_path, depth, None))? == Some(expected) {
                let replaced = excerpt(self.root, &stored_path, depth, Some(&replacement));
                return Ok(self.rewrite(&replaced)? != Some(expected));
            }
        }
        Ok(self.rewrite(&excerpt(self.root, &stored_path, 0, Some(&replacement)))?
            != Some(baseline))
    }

    /// Returns the digest of the whole rewritten value. Fails if two reads produce different
    /// digests, as they do when a default is the current time, because a trial then proves nothing.
    fn baseline(&mut self) -> Outcome<u64> {
        if self.baseline.is_none() {
            let first = self.rewrite(self.root)?;
            self.baseline = self.rewrite(self.root)?.filter(|second| first == Some(*second));
        }
        self.baseline
            .ok_or_else(|| "a part that cannot be checked, as two reads of it differ".into())
    }

    /// Reads a tree as the Rust type, and returns the digest of the rewritten value, or `None` if
    /// the read fails. The tree's size is charged to the budget.
    fn rewrite(&mut self, tree: &Tree<'_>) -> Outcome<Option<u64>> {
        let bytes = self.rewriter.write(tree);
        let budget = self.budget.checked_sub(bytes.len());
        self.budget = budget.ok_or("one of more changed parts than can be checked")?;
        Ok(self.rewriter.digest_of_rewritten(&bytes, Ignoring::ItemOrder))
    }
}

fn dummy_text() -> Tree<'static> {
    Tree::scalar(LeafValue::Text("\u{1}".into()))
}

fn length(tree: &Tree<'_>) -> usize {
    match tree {
        Tree::Leaf(..) => 0,
        Tree::List(items) => items.len(),
        Tree::Map(entries) => entries.len(),
    }
}

/// Copies a tree, and applies the replacement at the end of the path. Among the first `depth`
/// collections on the path, each long collection keeps only the child that is on the path.
fn excerpt<'a>(
    tree: &Tree<'a>,
    path: &[(&Tree<'_>, usize)],
    depth: usize,
    replacement: Option<&Replacement>,
) -> Tree<'a> {
    let Some((&(_, chosen), rest)) = path.split_first() else {
        return if let Some(Replacement::Value(dummy)) = replacement {
            dummy.clone()
        } else {
            tree.clone()
        };
    };
    let is_shortened = depth > 0 && length(tree) > SHORT_COLLECTION;
    let skipped = if is_shortened { chosen } else { 0 };
    let taken = if is_shortened { 1 } else { usize::MAX };
    let child = |index: usize, child: &Tree<'a>| {
        if index == chosen {
            excerpt(child, rest, depth.saturating_sub(1), replacement)
        } else {
            child.clone()
        }
    };
    match tree {
        Tree::Leaf(..) => tree.clone(),
        Tree::List(items) => {
            let items = items.iter().enumerate().skip(skipped).take(taken);
            Tree::List(items.map(|(index, item)| child(index, item)).collect())
        }
        Tree::Map(entries) => {
            let entries = entries.iter().enumerate().skip(skipped).take(taken);
            let entries = entries.map(|(index, (key, value))| {
                let is_replaced = index == chosen
                    && rest.is_empty()
                    && matches!(replacement, Some(Replacement::Key));
                (if is_replaced { dummy_text() } else { key.clone() }, child(index, value))
            });
            Tree::Map(entries.collect())
        }
    }
}

/// Returns whether two numbers are equal, or `None` if either scalar is not a number or a boolean.
/// Rounding to an `f32` does not count as a difference.
#[expect(clippy::as_conversions, reason = "rounding is intended")]
fn is_same_number(stored: &LeafValue, rewritten: &LeafValue) -> Option<bool> {
    let number = |scalar: &LeafValue| match scalar {
        LeafValue::Bool(value) => Some(f64::from(*value)),
        _ => scalar.as_float(),
    };
    let old = number(stored)?;
    let new = number(rewritten)?;
    Some(match rewritten {
        LeafValue::Float(_) => old as f32 == new as f32 || (old.is_nan() && new.is_nan()),
        _ => old == new,
    })
}
