//! Decides which item of one list is which item of another version of that list.
//!
//! An item has no identity but its value. Equal items are paired first. The remaining items are
//! paired by the leaves that they share, and last by their positions.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::tree::{Ignoring, LeafValue, Tree, hash};

/// Pairs of an item in an old list and an item in a new list, by their indices.
#[derive(Default)]
pub(super) struct Pairs {
    new_of_old: BTreeMap<usize, usize>,
    old_of_new: BTreeMap<usize, usize>,
    /// The old items for which it is unclear whether they were edited or removed.
    pub ambiguous: Vec<usize>,
}

impl Pairs {
    pub(super) fn new_of(&self, old: usize) -> Option<usize> {
        self.new_of_old.get(&old).copied()
    }

    pub(super) fn old_of(&self, new: usize) -> Option<usize> {
        self.old_of_new.get(&new).copied()
    }

    /// Pairs two items, unless one of them has a partner already.
    fn join(&mut self, old: usize, new: usize) {
        if self.new_of(old).is_none() && self.old_of(new).is_none() {
            self.new_of_old.insert(old, new);
            self.old_of_new.insert(new, old);
        }
    }

    fn unpaired_old(&self, count: usize) -> Vec<usize> {
        (0..count).filter(|old| self.new_of(*old).is_none()).collect()
    }

    fn unpaired_new(&self, count: usize) -> Vec<usize> {
        (0..count).filter(|new| self.old_of(*new).is_none()).collect()
    }

    /// Identifies the gap that an unpaired old item is in, by the index of the nearest paired item
    /// before it. A gap is a stretch of unpaired items.
    fn gap_of_old(&self, old: usize) -> Option<usize> {
        self.new_of_old.range(..old).next_back().map(|(old, _)| *old)
    }

    /// Identifies the gap that an unpaired new item is in, by the old index of the nearest paired
    /// item before it.
    fn gap_of_new(&self, new: usize) -> Option<usize> {
        self.old_of_new.range(..new).next_back().map(|(_, old)| *old)
    }

    /// Pairs the remaining items that have equal digests, and keeps their order where it can.
    fn join_equal(&mut self, old_digests: &[u64], new_digests: &[u64]) {
        let mut candidates: HashMap<u64, BTreeSet<usize>> = HashMap::new();
        for (old, digest) in
            old_digests.iter().enumerate().filter(|(old, _)| self.new_of(*old).is_none())
        {
            candidates.entry(*digest).or_default().insert(old);
        }
        for (new, digest) in new_digests.iter().enumerate() {
            let Some(equal) = candidates.get_mut(digest).filter(|_| self.old_of(new).is_none())
            else {
                continue;
            };
            let next = equal.range(self.gap_of_new(new).unwrap_or_default()..).next();
            if let Some(old) = next.or(equal.first()).copied() {
                equal.remove(&old);
                self.join(old, new);
            }
        }
    }
}

fn digests(items: &[&Tree<'_>], ignoring: Ignoring) -> Vec<u64> {
    items.iter().map(|item| item.digest(ignoring)).collect()
}

/// Pairs stored items with the items that they were read as. A `Vec` keeps their positions, but a
/// set sorts them and drops repeats.
pub(super) fn pair_with_read(stored: &[&Tree<'_>], read: &[&Tree<'_>]) -> Pairs {
    let mut pairs = Pairs::default();
    let old_digests = digests(stored, Ignoring::Encoding);
    let new_digests = digests(read, Ignoring::Encoding);
    for (index, _) in
        old_digests.iter().zip(&new_digests).enumerate().filter(|(_, (old, new))| old == new)
    {
        pairs.join(index, index);
    }
    pairs.join_equal(&old_digests, &new_digests);

    let unpaired = pairs.unpaired_old(stored.len());
    if unpaired.is_empty() {
        return pairs;
    }
    let unique_leaves = UniqueLeaves::of(read, |_| true);
    for (old, item) in unpaired.into_iter().filter_map(|old| Some((old, stored.get(old)?))) {
        if let Some((new, _)) = clear_winner(&unique_leaves.shared_with(item)) {
            pairs.join(old, new);
        }
    }
    for (old, new) in
        pairs.unpaired_old(stored.len()).into_iter().zip(pairs.unpaired_new(read.len()))
    {
        pairs.join(old, new);
    }
    pairs
}

/// Pairs the items before a change with the items after it.
///
/// For example, `[{"id":1,"n":0},{"id":2,"n":0}]` becomes `[{"id":2,"n":5},{"id":3,"n":0}]`. No
/// item is unchanged. The first new item shares `"id":2` with the second old item, so it is an edit
/// of that item. The other two items are on different sides of that pair, so they are not paired:
/// one was removed, and one was added.
pub(super) fn pair_with_changed(before: &[&Tree<'_>], after: &[&Tree<'_>]) -> Pairs {
    let mut pairs = Pairs::default();
    let old_digests = digests(before, Ignoring::EntryOrder);
    let new_digests = digests(after, Ignoring::EntryOrder);
    let from_start = old_digests.iter().enumerate().zip(new_digests.iter().enumerate());
    let from_end = old_digests.iter().enumerate().rev().zip(new_digests.iter().enumerate().rev());
    let is_equal = |((_, old), (_, new)): &((usize, &u64), (usize, &u64))| old == new;
    for ((old, _), (new, _)) in from_start.take_while(is_equal).chain(from_end.take_while(is_equal))
    {
        pairs.join(old, new);
    }
    pairs.join_equal(&old_digests, &new_digests);

    // A boolean or an empty value is too common to identify an item.
    let is_distinctive =
        |leaf: &Tree<'_>| !leaf.is_empty() && !matches!(leaf, Tree::Leaf(LeafValue::Bool(_), _));
    let unique_leaves = UniqueLeaves::of(before, is_distinctive);
    let mut resemblances = Vec::new();
    for new in pairs.unpaired_new(after.len()) {
        let Some(item) = after.get(new).filter(|item| !item.is_leaf()) else { continue };
        let mut shared = unique_leaves.shared_with(item);
        shared.retain(|old, _| pairs.new_of(*old).is_none());
        if let Some((old, count)) = clear_winner(&shared)
            && (count > unique_leaves.count_in(old) / 2 && count > 1
                || pairs.gap_of_old(old) == pairs.gap_of_new(new))
        {
            pairs.join(old, new);
        }
        resemblances.extend(shared.into_keys().map(|old| (old, new)));
    }

    let is_collection =
        |items: &[&Tree<'_>], index: usize| items.get(index).is_some_and(|item| !item.is_leaf());
    let mut gaps: HashMap<_, (Vec<_>, Vec<_>)> = HashMap::new();
    for old in
        pairs.unpaired_old(before.len()).into_iter().filter(|old| is_collection(before, *old))
    {
        gaps.entry(pairs.gap_of_old(old)).or_default().0.push(old);
    }
    for new in pairs.unpaired_new(after.len()).into_iter().filter(|new| is_collection(after, *new))
    {
        gaps.entry(pairs.gap_of_new(new)).or_default().1.push(new);
    }
    for (removed, added) in gaps.into_values() {
        if removed.len() == added.len() {
            removed.into_iter().zip(added).for_each(|(old, new)| pairs.join(old, new));
        } else if !added.is_empty() {
            // An item with fewer than two unique leaves can lose them all in a single edit.
            pairs
                .ambiguous
                .extend(removed.into_iter().filter(|old| unique_leaves.count_in(*old) < 2));
        }
    }
    resemblances.retain(|(old, new)| pairs.new_of(*old).is_none() && pairs.old_of(*new).is_none());
    pairs.ambiguous.extend(resemblances.into_iter().map(|(old, _)| old));
    pairs
}

/// The leaves that only one item of a list has, such as `"id":2`.
struct UniqueLeaves {
    /// The index of the item that has each leaf. The key is a hash of the leaf and its path.
    owners: HashMap<u64, usize>,
    /// The number of unique leaves in each item, by the item's index.
    counts: HashMap<usize, usize>,
}

impl UniqueLeaves {
    fn of(items: &[&Tree<'_>], is_wanted: impl Fn(&Tree<'_>) -> bool) -> Self {
        let mut owners: HashMap<u64, Option<usize>> = HashMap::new();
        for (index, item) in items.iter().enumerate() {
            each_leaf(item, 0, &mut |leaf, id| {
                if is_wanted(leaf) {
                    let owner = owners.entry(id).or_insert(Some(index));
                    *owner = owner.filter(|owner| *owner == index);
                }
            });
        }
        let owners: HashMap<_, _> =
            owners.into_iter().filter_map(|(id, owner)| Some((id, owner?))).collect();
        let counts = tally(owners.values().copied());
        Self { owners, counts }
    }

    fn count_in(&self, index: usize) -> usize {
        self.counts.get(&index).copied().unwrap_or_default()
    }

    /// Returns, for each item, how many of its unique leaves also appear in `other`.
    fn shared_with(&self, other: &Tree<'_>) -> HashMap<usize, usize> {
        let mut ids = BTreeSet::new();
        each_leaf(other, 0, &mut |_, id| ids.extend([id]));
        tally(ids.iter().filter_map(|id| self.owners.get(id).copied()))
    }
}

fn each_leaf(tree: &Tree<'_>, path: u64, visit: &mut impl FnMut(&Tree<'_>, u64)) {
    match tree {
        Tree::Leaf(..) => visit(tree, hash((path, tree.digest(Ignoring::Encoding)))),
        Tree::List(items) => items.iter().for_each(|item| each_leaf(item, hash(path), visit)),
        Tree::Map(entries) => entries.iter().for_each(|(key, value)| {
            each_leaf(value, hash((path, key.digest(Ignoring::Encoding))), visit);
        }),
    }
}

fn tally(indices: impl Iterator<Item = usize>) -> HashMap<usize, usize> {
    let mut counts: HashMap<usize, usize> = HashMap::new();
    for index in indices {
        let count = counts.entry(index).or_default();
        *count = count.saturating_add(1);
    }
    counts
}

/// Returns the index with the highest count, and that count, unless there is a tie.
fn clear_winner(counts: &HashMap<usize, usize>) -> Option<(usize, usize)> {
    let highest = counts.values().max()?;
    let mut leaders = counts.iter().filter(|(_, count)| *count == highest);
    let (index, count) = leaders.next()?;
    leaders.next().is_none().then_some((*index, *count))
}
