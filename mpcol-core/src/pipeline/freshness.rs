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
    pub fn freshness(
        &self,
        stored: Raw<'_>,
        rewritten: Raw<'_>,
        behavior: ColumnBehavior,
    ) -> Freshness {
        if stored == rewritten || stored == Raw::Null || rewritten == Raw::Null {
            return Freshness::current_if(stored == rewritten);
        }
        if behavior.sorts_set_members && set_members(stored) == set_members(rewritten) {
            return Freshness::Current;
        }
        let lacks_padding =
            self.options.pad && !behavior.strips_trailing_spaces && len(stored) < len(rewritten);
        let is_text_for_blob = self.options.blob && matches!(stored, Raw::Text(_));
        match self.compare_codec_output(stored, rewritten, behavior.normalizes_json) {
            Freshness::Current if lacks_padding || is_text_for_blob => Freshness::Outdated,
            freshness => freshness,
        }
    }

    /// Compares the two values without their padding, version header and compression. If they still
    /// differ, the codec's `audit` function judges the difference.
    fn compare_codec_output(
        &self,
        stored: Raw<'_>,
        rewritten: Raw<'_>,
        is_normalized_json: bool,
    ) -> Freshness {
        let unwrapped = self.undo_steps(rewritten);
        let rewritten = unwrapped.as_ref().map_or(rewritten, Fetched::as_raw);
        let equals_rewritten = |raw: Raw<'_>| {
            raw == rewritten
                || (!matches!(raw, Raw::Integer(_)) && raw.as_bytes() == rewritten.as_bytes())
        };
        // This result is final for a null-like value under `or_default`, because `read` does not
        // call the closure below for such a value.
        let mut freshness = Freshness::current_if(
            self.undo_steps(stored).is_ok_and(|unwrapped| equals_rewritten(unwrapped.as_raw())),
        );
        if freshness == Freshness::Current {
            return freshness;
        }
        let read = self.read(stored, &mut |form, stored| {
            freshness = match form {
                Form::Old => Freshness::Outdated,
                Form::Current => (self.shape.audit)(
                    &self.shape,
                    Difference { stored, rewritten, is_normalized_json },
                ),
            };
            Ok(())
        });
        read.map_or(Freshness::Outdated, |()| freshness)
    }
}

/// Returns the members of a comma-separated list, ignoring their order.
fn set_members(list: Raw<'_>) -> BTreeSet<Vec<u8>> {
    list.as_bytes().split(|&byte| byte == b',').map(Vec::from).collect()
}
