//! Compares what a column holds with what writing its value back would store.

use std::collections::BTreeSet;

use super::Spec;
use super::limits::len;
use super::steps::Form;
use crate::codec::{Difference, Freshness};
use crate::stored::{Fetched, Raw};

/// What a database does to the values in a column.
#[derive(Clone, Copy, Debug, Default)]
pub struct ColumnBehavior {
    /// It may strip trailing spaces.
    pub strips_trailing_spaces: bool,
    /// It keeps JSON's meaning, and not its spelling.
    pub normalizes_json: bool,
    /// It puts the names between commas in an order of its own, as MySQL's `SET` does.
    pub sorts_set_members: bool,
}

impl Spec {
    /// `own` is what a write gives for the value that `stored` was read as.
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

    fn compare(&self, stored: Raw<'_>, own: Raw<'_>, is_normalized_json: bool) -> Freshness {
        let opened = self.open(own);
        let own = opened.as_ref().map_or(own, Fetched::as_raw);
        let is_own = |raw: Raw<'_>| {
            raw == own || (!matches!(raw, Raw::Integer(_)) && raw.as_bytes() == own.as_bytes())
        };
        // This stays for a blank that `or_default` reads, which no codec sees.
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

fn names(list: Raw<'_>) -> BTreeSet<Vec<u8>> {
    list.as_bytes().split(|&byte| byte == b',').map(Vec::from).collect()
}
