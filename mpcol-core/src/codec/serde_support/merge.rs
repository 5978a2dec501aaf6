//! Applies a change to a stored value, and keeps the parts that the Rust type does not know.
//!
//! This is a three-way merge. For example:
//!
//! | tree | value |
//! |---|---|
//! | `stored` | `{"theme":"dark","lang":"fr"}` |
//! | `before`, as the type read it | `{"theme":"dark"}` |
//! | `after` the change | `{"theme":"light"}` |
//! | the result | `{"theme":"light","lang":"fr"}` |

use std::collections::{HashMap, HashSet};

use super::pairing::{pair_with_changed, pair_with_read};
use super::tree::{Entry, Ignoring, Tree};

/// The merge cannot tell where an unknown part belongs after the change.
#[derive(Debug)]
pub(super) struct Ambiguous;

/// What to do with a changed field whose key is not in the stored map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MissingKey {
    /// The field had its default value, so the merge adds the key.
    Add,
    /// The field may have been read from an alias, so the merge updates the entry that resembles
    /// it.
    FindAlias,
}

pub(super) fn merge<'a>(
    stored: &Tree<'a>,
    before: &Tree<'a>,
    after: &Tree<'a>,
    missing: MissingKey,
) -> Result<Tree<'a>, Ambiguous> {
    if before == after {
        return Ok(stored.clone());
    }
    match (stored, before, after) {
        _ if stored.has_same_value(before) => Ok(after.clone()),
        (Tree::Map(stored), Tree::Map(before), Tree::Map(after)) => {
            merge_maps(stored, before, after, missing).map(Tree::Map)
        }
        (Tree::List(_), Tree::List(_), Tree::List(_)) => {
            merge_lists(&stored.children(), &before.children(), &after.children(), missing)
                .map(Tree::List)
        }
        // A struct may be stored as a list of its fields' values.
        (Tree::List(values), Tree::Map(before), Tree::Map(after))
            if values.len() >= before.len() && keys(before).eq(keys(after)) =>
        {
            let fields = values.iter().zip(before).zip(after);
            let merged =
                fields.map(|((value, (_, old)), (_, new))| merge(value, old, new, missing));
            let unknown = values.iter().skip(before.len()).cloned().map(Ok);
            merged.chain(unknown).collect::<Result<_, _>>().map(Tree::List)
        }
        (Tree::List(_), Tree::Map(_), Tree::Map(_))
        | (Tree::Map(_), Tree::List(_), Tree::List(_)) => Err(Ambiguous),
        _ => Ok(after.clone()),
    }
}

fn key_id(key: &Tree<'_>) -> u64 {
    key.digest(Ignoring::Encoding)
}

fn keys<'t>(entries: &'t [Entry<'_>]) -> impl Iterator<Item = u64> + 't {
    entries.iter().map(|(key, _)| key_id(key))
}

/// Indexes a map's values by key. If a key appears twice, the later entry wins, as in a read.
fn by_key<'t, 'a>(entries: &'t [Entry<'a>]) -> HashMap<u64, &'t Tree<'a>> {
    entries.iter().map(|(key, value)| (key_id(key), value)).collect()
}

fn merge_maps<'a>(
    stored: &[Entry<'a>],
    before: &[Entry<'a>],
    after: &[Entry<'a>],
    missing: MissingKey,
) -> Result<Vec<Entry<'a>>, Ambiguous> {
    let [stored_values, old_values, new_values] = [stored, before, after].map(by_key);
    let aliases = match missing {
        MissingKey::Add => HashMap::new(),
        MissingKey::FindAlias => find_aliases(stored, before, &new_values),
    };

    let mut merged = Vec::new();
    for (key, value) in stored {
        let stored_id = key_id(key);
        let id = aliases.get(&stored_id).copied().unwrap_or(stored_id);
        let is_last = stored_values.get(&stored_id).is_some_and(|last| std::ptr::eq(*last, value));
        let value = match (old_values.get(&id), new_values.get(&id)) {
            (old, new) if old == new => value.clone(),
            (Some(old), Some(new)) if is_last => merge(value, old, new, missing)?,
            (None, Some(new)) if is_last => Tree::clone(new),
            _ => continue,
        };
        merged.push((id, (key.clone(), value)));
    }
    let written: HashSet<_> = merged.iter().map(|(id, _)| *id).collect();
    for (key, value) in after {
        let id = key_id(key);
        if !written.contains(&id) && old_values.get(&id) != Some(&value) {
            merged.push((id, (key.clone(), value.clone())));
        }
    }

    // The order of an `IndexMap` is a part of its value, and the change may have altered it.
    let kept = keys(before).filter(|id| new_values.contains_key(id));
    if !keys(after).zip(kept).all(|(new, old)| new == old) {
        let ranks: HashMap<_, _> = keys(after).zip(0_usize..).collect();
        merged.sort_by_key(|(id, _)| ranks.get(id).copied().unwrap_or(usize::MAX));
    }
    Ok(merged.into_iter().map(|(_, entry)| entry).collect())
}

/// Guesses the stored key from which each changed field was read, if its own key is not stored. A
/// wrong guess does no harm, because the merged value then does not read back as the changed one.
fn find_aliases(
    stored: &[Entry<'_>],
    before: &[Entry<'_>],
    new_values: &HashMap<u64, &Tree<'_>>,
) -> HashMap<u64, u64> {
    fn absent_from<'t, 'a>(
        entries: &'t [Entry<'a>],
        other: &[Entry<'_>],
    ) -> Vec<(u64, &'t Tree<'a>)> {
        let present: HashSet<_> = keys(other).collect();
        let entries = entries.iter().map(|(key, value)| (key_id(key), value));
        entries.filter(|(id, _)| !present.contains(id)).collect()
    }

    let (alias_ids, alias_values): (Vec<_>, Vec<_>) =
        absent_from(stored, before).into_iter().unzip();
    let (field_ids, field_values): (Vec<_>, Vec<_>) = (absent_from(before, stored).into_iter())
        // Skip removed entries: they would read back correctly even after a wrong guess.
        .filter(|(id, old)| new_values.get(id).is_some_and(|new| new != old))
        .unzip();
    let pairs = pair_with_read(&alias_values, &field_values);
    let aliases = alias_ids.into_iter().enumerate();
    aliases.filter_map(|(index, id)| Some((id, *field_ids.get(pairs.new_of(index)?)?))).collect()
}

fn merge_lists<'a>(
    stored: &[&Tree<'a>],
    before: &[&Tree<'a>],
    after: &[&Tree<'a>],
    missing: MissingKey,
) -> Result<Vec<Tree<'a>>, Ambiguous> {
    let read = pair_with_read(stored, before);
    let change = pair_with_changed(before, after);
    let versions = |old: usize| Some((*stored.get(read.old_of(old)?)?, *before.get(old)?));
    let has_unknown_part =
        |old| versions(old).is_some_and(|(stored, before)| !stored.has_same_value(before));
    if change.ambiguous.iter().copied().any(has_unknown_part) {
        return Err(Ambiguous);
    }

    let mut merged = Vec::new();
    for (new, item) in after.iter().enumerate() {
        merged.push(match change.old_of(new).and_then(versions) {
            Some((stored, before)) => merge(stored, before, item, missing)?,
            None => Tree::clone(item),
        });
    }
    // Keep the stored items that the read skipped, except a set's duplicates of known items.
    let known: HashSet<_> = before.iter().map(|item| item.digest(Ignoring::Encoding)).collect();
    let skipped = stored.iter().enumerate().filter(|(index, item)| {
        read.new_of(*index).is_none() && !known.contains(&item.digest(Ignoring::Encoding))
    });
    merged.extend(skipped.map(|(_, item)| Tree::clone(item)));
    Ok(merged)
}
