//! What a walk over a table found.

use std::fmt::{self, Display};

use mpcol_core::stored::Raw;

/// How many faults, and how many outdated values, a report shows.
const SHOWN: usize = 10;
/// How many characters or bytes of a value it shows.
const EXCERPT: usize = 60;

/// What [`check_rows`](super::Rows::check_rows) or [`rewrite_rows`](super::Rows::rewrite_rows) found.
///
/// `Display` shows the figures, the first faults with their key, field and cause, and the first
/// outdated values beside what they would become.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RowReport {
    rows: u64,
    outdated: u64,
    pub(super) rewritten: u64,
    faulty: u64,
    faults: Vec<String>,
    changes: Vec<String>,
}

impl RowReport {
    /// The number of rows that were read.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The number of rows that mpcol would store otherwise: in a later version, or its own spelling.
    pub fn outdated(&self) -> u64 {
        self.outdated
    }

    /// The number of those that were written in today's form.
    pub fn rewritten(&self) -> u64 {
        self.rewritten
    }

    /// The number of rows that cannot be read, or not written back whole. They are not outdated too.
    pub fn faulty(&self) -> u64 {
        self.faulty
    }

    pub(super) fn note_current(&mut self) {
        self.rows += 1;
    }

    pub(super) fn note_outdated(&mut self, changes: impl Iterator<Item = String>) {
        (self.rows, self.outdated) = (self.rows + 1, self.outdated + 1);
        self.changes.extend(changes.take(SHOWN - self.changes.len()));
    }

    pub(super) fn note_faulty(&mut self, fault: impl FnOnce() -> String) {
        (self.rows, self.faulty) = (self.rows + 1, self.faulty + 1);
        self.faults.extend((self.faults.len() < SHOWN).then(fault));
    }
}

impl Display for RowReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rows, outdated, rewritten, faulty, faults, changes } = self;
        let plural = if *rows == 1 { "" } else { "s" };
        write!(
            f,
            "{rows} row{plural}: {faulty} faulty, {outdated} outdated, {rewritten} rewritten"
        )?;
        faults.iter().try_for_each(|fault| write!(f, "\n  faulty, {fault}"))?;
        changes.iter().try_for_each(|change| write!(f, "\n  outdated, {change}"))
    }
}

/// The start of a value, as SQL would spell it.
pub(super) fn excerpt(raw: Raw<'_>) -> String {
    match raw {
        Raw::Null => "NULL".into(),
        Raw::Integer(integer) => integer.to_string(),
        Raw::Text(text) => {
            let (start, rest) = text.split_at(text.floor_char_boundary(EXCERPT));
            let start = start.replace('\n', "\\n").replace(char::is_control, "\u{fffd}");
            format!("'{start}{}'", if rest.is_empty() { "" } else { "…" })
        }
        Raw::Bytes(bytes) | Raw::Native(_, bytes) => {
            let hex: Vec<_> =
                bytes.iter().take(EXCERPT / 2).map(|byte| format!("{byte:02x}")).collect();
            format!("x'{}{}'", hex.concat(), if bytes.len() > hex.len() { "…" } else { "" })
        }
    }
}
