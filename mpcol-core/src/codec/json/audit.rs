//! Judges JSON that is not spelt as mpcol would spell its value.

use crate::codec::serial::loss::lost_part;
use crate::codec::serial::tree::Tree;
use crate::codec::shape::is_reordering;
use crate::codec::{Difference, Standing};

/// Reads JSON as the type and writes that. It also tells whether the value has an unordered part.
pub(crate) type Again = fn(&[u8]) -> Option<(Vec<u8>, bool)>;

pub(crate) fn audit(
    Difference { stored, own, is_respelt }: Difference<'_>,
    again: Again,
) -> Standing {
    let [stored, own] = [stored, own].map(|json| json.as_bytes());
    let unmarked = stored.strip_prefix("\u{feff}".as_bytes()).unwrap_or(stored);
    // What does not read was for `upgrade_from`.
    let Some((_, is_unordered)) = again(unmarked) else { return Standing::Outdated };
    if is_unordered && is_reordering(stored, own) {
        return Standing::Current;
    }
    let [Ok(stored), Ok(own)] = [unmarked, own].map(serde_json::from_slice::<Tree>) else {
        return Standing::Drops("a part that mpcol cannot parse".into());
    };
    if is_respelt && stored.meaning() == own.meaning() {
        return Standing::Current;
    }
    let again = |tree: &Tree| Some(again(&serde_json::to_vec(tree).ok()?)?.0);
    lost_part(&stored, &own, &again).map_or(Standing::Outdated, Standing::Drops)
}
