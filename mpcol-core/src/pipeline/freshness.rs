//! Decides whether a stored value is current, by comparing it with what mpcol would write today.
//!
//! For example, a column holds JSON for `struct Size { w: u32 }`. Each stored value below is read
//! as `Size { w: 1 }`, which mpcol writes as `{"w":1}`:
//!
//! | stored value | result | reason |
//! |---|---|---|
//! | `{"w":1}` | `Current` | The bytes are equal. |
//! | `{"w": 1}` | `Outdated` | A rewrite keeps the value but changes its bytes. |
//! | `{"w":1,"h":2}` | `WouldLose` | A rewrite would drop `h`, which the read ignored. |
//!
//! A difference that the database itself causes does not count, because a rewrite could not remove
//! it. PostgreSQL's `jsonb` always adds the space in `{"w": 1}`, so that value is current in a
//! `jsonb` column. [`ColumnBehavior`] lists such differences.

use std::collections::BTreeSet;

use super::Spec;
use super::limits::len;
use super::steps::Form;
use crate::codec::{Difference, Freshness};
use crate::stored::{Fetched, Raw};

/// The changes that a database makes to the values in a column.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColumnBehavior {
    /// The database may strip trailing spaces.
    pub strips_trailing_spaces: bool,
    /// The database keeps the meaning of JSON, but not its exact text.
    pub normalizes_json: bool,
    /// The database reorders a comma-separated list of names, as MySQL's `SET` does.
    pub sorts_set_members: bool,
}

impl Spec {
    /// Returns what a rewrite would do to `stored`. `rewritten` is the result of reading `stored`
    /// and writing the value again.
    pub fn freshness(&self, stored: Raw<'_>, own: Raw<'_>, behavior: ColumnBehavior) -> Freshness {
        if stored == own || stored == Raw::Null || own == Raw::Null {
            return Freshness::current_if(stored == own);
        }
        if behavior.sorts_set_members && names(stored) == names(own) {
            return Freshness::Current;
        }
        let lacks_padding =
            self.options.pad && !behavior.strips_trailing_spaces && len(stored) < len(own);
        let is_text_for_blob = self.options.blob && matches!(stored, Raw::Text(_));
        match self.compare(stored, own, behavior.normalizes_json) {
            Freshness::Current if lacks_padding || is_text_for_blob => Freshness::Outdated,
            freshness => freshness,
        }
    }

    /// Compares the two values without their padding, version header and compression. If they still
    /// differ, the codec's `audit` function judges the difference.
    fn compare(&self, stored: Raw<'_>, own: Raw<'_>, is_normalized_json: bool) -> Freshness {
        let opened = self.open(own);
        let own = opened.as_ref().map_or(own, Fetched::as_raw);
        let is_own = |raw: Raw<'_>| {
            raw == own || (!matches!(raw, Raw::Integer(_)) && raw.as_bytes() == own.as_bytes())
        };
        // This result is final for a null-like value under `or_default`, because `read` does not
        // call the closure below for such a value.
        let mut freshness =
            Freshness::current_if(self.open(stored).is_ok_and(|opened| is_own(opened.as_raw())));
        if freshness == Freshness::Current {
            return freshness;
        }
        let read = self.read(stored, &mut |form, stored| {
            freshness = match form {
                Form::Old => Freshness::Outdated,
                Form::Present => {
                    (self.shape.audit)(&self.shape, Difference { stored, own, is_normalized_json })
                }
            };
            Ok(())
        });
        read.map_or(Freshness::Outdated, |()| freshness)
    }
}

/// Returns the members of a comma-separated list, ignoring their order.
fn names(list: Raw<'_>) -> BTreeSet<Vec<u8>> {
    list.as_bytes().split(|&byte| byte == b',').map(Vec::from).collect()
}
