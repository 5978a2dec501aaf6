//! Compares what a column holds with what writing its value back would store.

use std::collections::BTreeSet;

use super::Spec;
use super::limits::len;
use super::steps::Form;
use crate::codec::{Difference, Standing};
use crate::stored::{Fetched, Raw};

/// What a database does to the values in a column.
#[derive(Clone, Copy, Debug, Default)]
pub struct Habits {
    /// It may strip trailing spaces.
    pub strips: bool,
    /// It keeps JSON's meaning, and not its spelling.
    pub respells: bool,
    /// It puts the names between commas in an order of its own, as MySQL's `SET` does.
    pub sorts: bool,
}

impl Spec {
    /// `own` is what a write gives for the value that `stored` was read as.
    pub fn standing(&self, stored: Raw<'_>, own: Raw<'_>, habits: Habits) -> Standing {
        if stored == own || stored == Raw::Null || own == Raw::Null {
            return Standing::current_if(stored == own);
        }
        if habits.sorts && names(stored) == names(own) {
            return Standing::Current;
        }
        let lacks_padding = self.options.pad && !habits.strips && len(stored) < len(own);
        let is_text_for_blob = self.options.blob && matches!(stored, Raw::Text(_));
        match self.compare(stored, own, habits.respells) {
            Standing::Current if lacks_padding || is_text_for_blob => Standing::Outdated,
            standing => standing,
        }
    }

    fn compare(&self, stored: Raw<'_>, own: Raw<'_>, is_respelt: bool) -> Standing {
        let opened = self.open(own);
        let own = opened.as_ref().map_or(own, Fetched::as_raw);
        let is_own = |raw: Raw<'_>| {
            raw == own || (!matches!(raw, Raw::Integer(_)) && raw.as_bytes() == own.as_bytes())
        };
        // This stays for a blank that `or_default` reads, which no codec sees.
        let mut standing =
            Standing::current_if(self.open(stored).is_ok_and(|opened| is_own(opened.as_raw())));
        if standing == Standing::Current {
            return standing;
        }
        let read = self.read(stored, &mut |form, stored| {
            standing = match form {
                Form::Old => Standing::Outdated,
                Form::Present => {
                    (self.shape.audit)(&self.shape, Difference { stored, own, is_respelt })
                }
            };
            Ok(())
        });
        read.map_or(Standing::Outdated, |()| standing)
    }
}

fn names(list: Raw<'_>) -> BTreeSet<Vec<u8>> {
    list.as_bytes().split(|&byte| byte == b',').map(Vec::from).collect()
}
