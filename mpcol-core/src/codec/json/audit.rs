//! Compares stored JSON with the JSON that mpcol would write for its value.

use super::{Serde, tree, write};
use crate::codec::serde_support::document::Rewriter;
use crate::codec::serde_support::tree::Ignoring;
use crate::codec::{Difference, Freshness};

pub(crate) fn rewriter<T: Serde>() -> Rewriter {
    let rewrite = |json: &[u8]| Some(write::rewrite::<T>(json)?.json);
    Rewriter { parse: tree::parse, write_into: tree::write_into, rewrite }
}

pub(super) fn without_byte_order_mark(json: &[u8]) -> &[u8] {
    json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json)
}

/// Returns what rewriting the stored JSON would do. JSON that differs only in the order of a hashed
/// collection, or only by the database's normalization, is current.
pub(super) fn audit(
    Difference { stored, rewritten, is_normalized_json }: Difference<'_>,
    rewriter: &Rewriter,
    rewrite: fn(&[u8]) -> Option<write::Rewritten>,
) -> Freshness {
    let rewritten = rewritten.as_bytes();
    let has_same_length = stored.as_bytes().len() == rewritten.len();
    let stored = without_byte_order_mark(stored.as_bytes());
    // A value that does not read as this type was read by the type in `upgrade_from`.
    let Some(reencoded) = rewrite(stored) else { return Freshness::Outdated };
    let may_be_reordered = reencoded.has_unordered_part && has_same_length;
    if (may_be_reordered && rewriter.are_equal(stored, rewritten, Ignoring::ItemOrder))
        || (is_normalized_json && rewriter.are_equal(stored, rewritten, Ignoring::Encoding))
    {
        return Freshness::Current;
    }
    rewriter.lost_part(stored, rewritten).map_or(Freshness::Outdated, Freshness::WouldLose)
}
