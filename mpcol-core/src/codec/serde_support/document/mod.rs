//! Compares and merges the values of a self-describing format, which may hold more than their Rust
//! type knows.

#[cfg(all(test, feature = "json", feature = "msgpack"))]
mod tests;

use super::loss::lost_part;
use super::merge::{Ambiguous, MissingKey, merge};
use super::tree::{Ignoring, Tree};
use crate::Error;

/// A `HashSet` of two items changes its order within this many reads, except once in 65,536 times.
const READS_TO_SEE_RANDOM_ORDER: usize = 16;

/// The functions of one format for one Rust type. They are pointers, so the code that compares and
/// merges is compiled only once.
pub(crate) struct Rewriter {
    pub parse: for<'a> fn(&'a [u8]) -> Option<Tree<'a>>,
    pub write_into: fn(&Tree<'_>, &mut Vec<u8>),
    /// Reads encoded bytes as the Rust type, and encodes the result.
    pub rewrite: fn(&[u8]) -> Option<Vec<u8>>,
}

impl Rewriter {
    pub(super) fn write(&self, tree: &Tree<'_>) -> Vec<u8> {
        let mut bytes = Vec::new();
        (self.write_into)(tree, &mut bytes);
        bytes
    }

    pub(crate) fn digest(&self, bytes: &[u8], ignoring: Ignoring) -> Option<u64> {
        Some((self.parse)(bytes)?.digest(ignoring))
    }

    pub(super) fn digest_of_rewritten(&self, bytes: &[u8], ignoring: Ignoring) -> Option<u64> {
        self.digest(&(self.rewrite)(bytes)?, ignoring)
    }

    /// Returns whether two encoded values differ only in what is ignored.
    pub(crate) fn are_equal(&self, one: &[u8], other: &[u8], ignoring: Ignoring) -> bool {
        self.digest(one, ignoring).is_some_and(|one| Some(one) == self.digest(other, ignoring))
    }

    /// Describes a part of `stored` that would be lost if `rewritten` took its place.
    pub(crate) fn lost_part(&self, stored: &[u8], rewritten: &[u8]) -> Option<String> {
        match [stored, rewritten].map(self.parse) {
            [Some(old), Some(new)] => lost_part(self, &old, &new, stored.len()),
            _ => Some("a part that mpcol cannot parse".into()),
        }
    }

    /// Returns `changed` together with the parts of `stored` that the type does not know, or `None`
    /// if there are no such parts.
    pub(crate) fn keep_unknown(
        &self,
        stored: &[u8],
        changed: &[u8],
    ) -> Result<Option<Vec<u8>>, Error> {
        // A value that does not read as this type was read by the type in `upgrade_from`.
        let Some(before) = (self.rewrite)(stored).filter(|before| before != stored) else {
            return Ok(None);
        };
        let Some(unknown) = self.lost_part(stored, &before) else { return Ok(None) };
        let refusal = |reason: &str| {
            Error::lossy(format_args!(
                "the stored value holds {unknown}, which the type does not know, and {reason}; \
                 let the type keep that part, or overwrite the row with `update`"
            ))
        };
        let [Some(stored), Some(before), Some(after)] = [stored, &before, changed].map(self.parse)
        else {
            return Err(refusal("it cannot be merged with the change"));
        };
        for missing in [MissingKey::Add, MissingKey::FindAlias] {
            let merged = merge(&stored, &before, &after, missing).map_err(|Ambiguous| {
                refusal(
                    "it is not clear which list item that part belongs to after this change (edit \
                     an item and add or move items in separate calls)",
                )
            })?;
            let merged = self.write(&merged);
            if self.reads_as(&merged, changed) {
                return Ok(Some(merged));
            }
        }
        Err(refusal("with that part the changed value would not read back equal"))
    }

    /// Returns whether `merged` reads as the changed value. The order of list items may differ only
    /// if repeated reads show that the order is random.
    fn reads_as(&self, merged: &[u8], changed: &[u8]) -> bool {
        let Some(read) = (self.rewrite)(merged) else { return false };
        let has_random_order = || {
            let first = self.digest(&read, Ignoring::EntryOrder);
            (0..READS_TO_SEE_RANDOM_ORDER)
                .any(|_| self.digest_of_rewritten(merged, Ignoring::EntryOrder) != first)
        };
        self.are_equal(&read, changed, Ignoring::EntryOrder)
            || (self.are_equal(&read, changed, Ignoring::ItemOrder) && has_random_order())
    }
}
