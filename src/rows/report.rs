//! The result of `check_rows` and `rewrite_rows`.

use std::fmt::{self, Display};

use mpcol_core::stored::Raw;

/// The maximum number of faults, and of outdated values, that a report shows.
const MAX_EXAMPLES: usize = 10;
/// The maximum length of the part of a value that a report shows, in bytes of text or in hex
/// digits.
const EXCERPT_LEN: usize = 60;

/// The result of [`check_rows`](super::Rows::check_rows) or
/// [`rewrite_rows`](super::Rows::rewrite_rows).
///
/// Print it with `Display` to see the counts and some examples: the first faulty rows, each with
/// its key, field and cause, and the first outdated values, each with its new form.
///
/// # Rare cases
///
/// - A row is faulty if only `on_error` makes it readable.
/// - A row is faulty if a rewrite would lose unknown keys or variants in JSON or MessagePack, an
///   SRID, or a comment in XML. Data that your `upgrade_from` conversion drops does not count.
/// - A row is faulty if mpcol cannot check whether a rewrite would lose data. That happens when two
///   reads of the value differ, as with a default that is the current time, or when a very large
///   value has thousands of differences.
/// - A row is not outdated if it differs only in its compression, in the order of a hashed map, or
///   in how the server normalizes JSON.
/// - A float with more digits than its field's type is outdated, and is rewritten as it was read.
/// - Under a binary codec of your own, only an earlier `version` is outdated, because mpcol cannot
///   tell what that codec ignored.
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
    /// Returns the number of rows that were read.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Returns the number of outdated rows. A row is outdated if it can be read, but mpcol would
    /// now store it differently. For example, it has an older `version`, or another program
    /// formatted it.
    pub fn outdated(&self) -> u64 {
        self.outdated
    }

    /// Returns the number of outdated rows that were rewritten in the current format.
    pub fn rewritten(&self) -> u64 {
        self.rewritten
    }

    /// Returns the number of faulty rows. A row is faulty if it cannot be read, or cannot be
    /// written back without loss. A faulty row is not also counted as outdated.
    pub fn faulty(&self) -> u64 {
        self.faulty
    }

    pub(super) fn add_current(&mut self) {
        self.rows += 1;
    }

    pub(super) fn add_outdated(&mut self, changes: impl Iterator<Item = String>) {
        self.rows += 1;
        self.outdated += 1;
        self.changes.extend(changes.take(MAX_EXAMPLES - self.changes.len()));
    }

    pub(super) fn add_faulty(&mut self, fault: impl FnOnce() -> String) {
        self.rows += 1;
        self.faulty += 1;
        self.faults.extend((self.faults.len() < MAX_EXAMPLES).then(fault));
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

/// Returns the start of a value, formatted like an SQL literal.
pub(super) fn excerpt(raw: Raw<'_>) -> String {
    match raw {
        Raw::Null => "NULL".into(),
        Raw::Integer(integer) => integer.to_string(),
        Raw::Text(text) => {
            let (start, rest) = text.split_at(text.floor_char_boundary(EXCERPT_LEN));
            let start = start.replace('\n', "\\n").replace(char::is_control, "\u{fffd}");
            format!("'{start}{}'", if rest.is_empty() { "" } else { "…" })
        }
        Raw::Bytes(bytes) | Raw::Native(_, bytes) => {
            let hex: Vec<_> =
                bytes.iter().take(EXCERPT_LEN / 2).map(|byte| format!("{byte:02x}")).collect();
            format!("x'{}{}'", hex.concat(), if bytes.len() > hex.len() { "…" } else { "" })
        }
    }
}
