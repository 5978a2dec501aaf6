//! Finds a part of a stored value that would be lost if the value were read and written back.
//!
//! A part that is missing from the rewritten value is not always lost: it may be an alias, a
//! skipped default, or another way to write the same date. The search tells these apart by a trial.
//! It puts a meaningless probe in the part's place, and reads the value again. If the result stays
//! the same, the type never looked at the part.
//!
//! For example, `{"title":"Boss","role":"Auditor"}` is rewritten as
//! `{"name":"Boss","role":"Unknown"}`.
//!
//! 1. The key `title` is missing. With a probe for that key the value no longer reads, so `title`
//!    is an alias.
//! 2. `"Auditor"` is missing. With a probe for it the role is still `Unknown`, so it is lost.
//!
//! The answer decides whether data is overwritten. Every missing part therefore gets its own trial,
//! and a part that cannot be tried counts as lost.

use std::collections::{HashMap, HashSet};

use super::document::Rewriter;
use super::pairing::pair_with_read;
use super::tree::{Entry, Ignoring, Scalar, Tree};
use crate::error::Excerpt;

/// The trials may read this many bytes, and [`BUDGET_FACTOR`] times the size of the value.
const BASE_BUDGET: usize = 4 << 20;
const BUDGET_FACTOR: usize = 64;
/// A trial leaves out the other items of a collection that is longer than this, if it can.
const SHORT_COLLECTION: usize = 8;

/// Describes the first part of `stored` that `rewritten` loses. `size` is the length of `stored`.
pub(super) fn lost_part(
    rewriter: &Rewriter,
    stored: &Tree<'_>,
    rewritten: &Tree<'_>,
    size: usize,
) -> Option<String> {
    let budget = size.saturating_mul(BUDGET_FACTOR).saturating_add(BASE_BUDGET);
    let mut search = Search { rewriter, root: stored, budget, whole: None, path: Vec::new() };
    search.compare(stored, Some(rewritten)).err()
}

/// One step from a collection to its child, in the stored and in the rewritten value.
struct Step<'t> {
    stored: (&'t Tree<'t>, usize),
    rewritten: Option<(&'t Tree<'t>, usize)>,
}

/// What a trial puts in the place of the part that the path leads to.
enum Probe {
    Key,
    Value(Tree<'static>),
}

struct Search<'t> {
    rewriter: &'t Rewriter,
    root: &'t Tree<'t>,
    /// The number of bytes that trials may still read.
    budget: usize,
    /// The digest of the whole rewritten value, once a trial has needed it.
    whole: Option<u64>,
    path: Vec<Step<'t>>,
}

/// `Err` describes a lost part.
type Outcome<T = ()> = Result<T, String>;

impl<'t> Search<'t> {
    fn compare(&mut self, stored: &'t Tree<'t>, rewritten: Option<&'t Tree<'t>>) -> Outcome {
        match stored {
            _ if rewritten.is_some_and(|rewritten| stored.means(rewritten)) => Ok(()),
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
            self.path.push(Step { stored: (list, index), rewritten: rewritten.zip(new_index) });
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
        // Of two entries with one key, a read keeps the later.
        for (index, (key, value)) in entries.iter().enumerate().rev() {
            let (new_index, new_value) = unmatched.remove(&key.digest(Ignoring::Encoding)).unzip();
            self.path.push(Step { stored: (map, index), rewritten: rewritten.zip(new_index) });
            if new_index.is_some() || self.is_read(Probe::Key)? {
                self.compare(value, new_value)?;
            } else if !self.is_skipped_default(value)? {
                return Err(match key {
                    Tree::Leaf(Scalar::Text(key), _) => format!("the key {}", Excerpt(key)),
                    _ => "a key".into(),
                });
            }
            self.path.pop();
        }
        Ok(())
    }

    /// Returns whether an entry is a known field that `skip_serializing_if` leaves out when empty.
    fn is_skipped_default(&mut self, value: &Tree<'_>) -> Outcome<bool> {
        let nonsense =
            Tree::Map(vec![(probe_text(), Tree::List(vec![Tree::scalar(Scalar::Null)]))]);
        Ok(value.is_empty() && self.is_read(Probe::Value(nonsense))?)
    }

    fn compare_leaf(&mut self, stored: &Scalar, rewritten: Option<&Tree<'_>>) -> Outcome {
        let verdict = match rewritten {
            Some(Tree::Leaf(rewritten, _)) => is_same_number(stored, rewritten),
            _ => None,
        };
        let probes = match stored {
            Scalar::Null => vec![],
            Scalar::Bool(value) => vec![Tree::scalar(Scalar::Bool(!value))],
            Scalar::Text(_) => vec![probe_text()],
            Scalar::Opaque => vec![Tree::scalar(Scalar::Opaque)],
            // One other number may be a known code by chance.
            Scalar::Integer(number) => {
                [number ^ 1, number ^ 0x55].map(Scalar::Integer).map(Tree::scalar).into()
            }
            Scalar::Float(number) => {
                vec![Tree::scalar(Scalar::Float(if number.abs() < 0.5 { 1.0 } else { 0.0 }))]
            }
        };
        let mut is_kept = verdict.unwrap_or(true);
        for probe in probes.into_iter().filter(|_| verdict.is_none()) {
            is_kept &= self.is_read(Probe::Value(probe))?;
        }
        match stored {
            _ if is_kept => Ok(()),
            Scalar::Text(text) => Err(format!("the value {}", Excerpt(text))),
            _ => Err("a value".into()),
        }
    }

    /// Returns whether the probe changes what the value reads as.
    fn is_read(&mut self, probe: Probe) -> Outcome<bool> {
        let whole = self.whole()?;
        let stored_path: Vec<_> = self.path.iter().map(|step| step.stored).collect();
        let rewritten_path: Vec<_> = self.path.iter().map_while(|step| step.rewritten).collect();
        let depth = rewritten_path.len();

        // A short excerpt can stand for the whole value if it is rewritten as the whole value is.
        let is_long = |(collection, _): &(&Tree<'_>, usize)| length(collection) > SHORT_COLLECTION;
        if let Some((rewritten, _)) = rewritten_path.first()
            && stored_path.iter().take(depth).any(is_long)
        {
            let expected =
                excerpt(rewritten, &rewritten_path, depth, None).digest(Ignoring::ItemOrder);
            if self.rewrite(&excerpt(self.root, &stored_path, depth, None))? == Some(expected) {
                let probed = excerpt(self.root, &stored_path, depth, Some(&probe));
                return Ok(self.rewrite(&probed)? != Some(expected));
            }
        }
        Ok(self.rewrite(&excerpt(self.root, &stored_path, 0, Some(&probe)))? != Some(whole))
    }

    /// Returns the digest of the rewritten value. A trial proves nothing if that varies by itself,
    /// as it does with a default that is the current time.
    fn whole(&mut self) -> Outcome<u64> {
        if self.whole.is_none() {
            let first = self.rewrite(self.root)?;
            self.whole = self.rewrite(self.root)?.filter(|second| first == Some(*second));
        }
        self.whole.ok_or_else(|| "a part that cannot be checked, as two reads of it differ".into())
    }

    fn rewrite(&mut self, tree: &Tree<'_>) -> Outcome<Option<u64>> {
        let bytes = self.rewriter.write(tree);
        let budget = self.budget.checked_sub(bytes.len());
        self.budget = budget.ok_or("one of more changed parts than can be checked")?;
        Ok(self.rewriter.digest_of_rewritten(&bytes, Ignoring::ItemOrder))
    }
}

fn probe_text() -> Tree<'static> {
    Tree::scalar(Scalar::Text("\u{1}".into()))
}

fn length(tree: &Tree<'_>) -> usize {
    match tree {
        Tree::Leaf(..) => 0,
        Tree::List(items) => items.len(),
        Tree::Map(entries) => entries.len(),
    }
}

/// Copies a tree with the probe at the end of the path. In the first `depth` collections on the
/// path, a long one keeps only the child that the path goes through.
fn excerpt<'a>(
    tree: &Tree<'a>,
    path: &[(&Tree<'_>, usize)],
    depth: usize,
    probe: Option<&Probe>,
) -> Tree<'a> {
    let Some((&(_, chosen), rest)) = path.split_first() else {
        return if let Some(Probe::Value(probe)) = probe { probe.clone() } else { tree.clone() };
    };
    let is_cut = depth > 0 && length(tree) > SHORT_COLLECTION;
    let (skipped, taken) = if is_cut { (chosen, 1) } else { (0, usize::MAX) };
    let child = |index: usize, child: &Tree<'a>| {
        if index == chosen {
            excerpt(child, rest, depth.saturating_sub(1), probe)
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
                let is_probed =
                    index == chosen && rest.is_empty() && matches!(probe, Some(Probe::Key));
                (if is_probed { probe_text() } else { key.clone() }, child(index, value))
            });
            Tree::Map(entries.collect())
        }
    }
}

/// Compares two scalars if both are numbers. A float may be rounded to the field's type.
#[expect(clippy::as_conversions, reason = "rounding is intended")]
fn is_same_number(stored: &Scalar, rewritten: &Scalar) -> Option<bool> {
    let number = |scalar: &Scalar| match scalar {
        Scalar::Bool(value) => Some(f64::from(*value)),
        _ => scalar.as_float(),
    };
    let (old, new) = (number(stored)?, number(rewritten)?);
    Some(match rewritten {
        Scalar::Float(_) => old as f32 == new as f32 || (old.is_nan() && new.is_nan()),
        _ => old == new,
    })
}
