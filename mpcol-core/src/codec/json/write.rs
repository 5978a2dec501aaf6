//! Writes a value as JSON: in one order for equal values, and only if it reads back.

use serde::Serialize;

use super::guard::Guarded;
use super::notes::{Disorder, Notes, Run};
use super::sort::Sorter;
use super::types::is_standard;
use super::{Serde, with_short_quote};
use crate::Error;

/// Hashed maps with this many entries in all will not keep their order in two reads.
const MANY_ENTRIES: usize = 32;
/// A hashed map with this many more entries keeps its order once in millions of reads.
const ADDED_ENTRIES: usize = 10;
/// A hashed map of two entries keeps its order in this many reads once in a million times.
const READS_OF_FEW_ENTRIES: usize = 19;

/// JSON as it was written, with what the guard saw.
struct Draft {
    json: String,
    runs: Vec<Run>,
    bounds: Vec<usize>,
    has_runs: bool,
    is_risky: bool,
}

impl Draft {
    #[inline(always)]
    fn of<T: Serialize + ?Sized>(value: &T, notes_all: bool) -> Result<Self, Error> {
        if !notes_all && let Some(draft) = Self::fast_pass(value) {
            return Ok(draft);
        }
        Self::with_notes(value, notes_all)
    }

    #[inline(never)]
    fn with_notes<T: Serialize + ?Sized>(value: &T, notes_all: bool) -> Result<Self, Error> {
        let notes = Notes { notes_all, json: Vec::with_capacity(128).into(), ..Notes::default() };
        serde_json::to_writer(&notes, &Guarded::outermost(value, &notes))
            .map_err(|error| notes.locate(Error::lossy(error)))?;
        Ok(Self::new(String::from_utf8(notes.json.take()).map_err(Error::lossy)?, notes))
    }

    /// The quick pass, into serde_json's own buffer. It leaves to the other one a value that is
    /// refused, that may hold NUL, or that has a run to sort afterwards.
    #[inline(always)]
    fn fast_pass<T: Serialize + ?Sized>(value: &T) -> Option<Self> {
        let notes = Notes { is_fast_pass: true, ..Notes::default() };
        let json = serde_json::to_string(&Guarded::outermost(value, &notes)).ok()?;
        let may_hold_nul = notes.has_text.get() && has_escaped_nul(&json);
        Some(Self::new(json, notes)).filter(|draft| !may_hold_nul && draft.runs.is_empty())
    }

    #[inline(always)]
    fn new(json: String, notes: Notes) -> Self {
        Self {
            json,
            has_runs: notes.has_runs.get(),
            is_risky: notes.is_risky.get(),
            runs: notes.runs.into_inner(),
            bounds: notes.bounds.into_inner(),
        }
    }

    /// The text with each run sorted whose disorder is at most `up_to`.
    fn sorted(&self, up_to: Disorder) -> Vec<u8> {
        self.sort(self.json.clone().into(), up_to)
    }

    #[inline(always)]
    fn finish(mut self, up_to: Disorder) -> Result<String, Error> {
        if self.runs.is_empty() {
            return Ok(self.json);
        }
        let json = std::mem::take(&mut self.json);
        String::from_utf8(self.sort(json.into(), up_to)).map_err(Error::lossy)
    }

    /// Sorting a run keeps its length, so the bounds of those around it stay true.
    fn sort(&self, mut bytes: Vec<u8>, up_to: Disorder) -> Vec<u8> {
        let mut sorter = Sorter::default();
        for run in self.runs.iter().filter(|run| run.disorder <= up_to) {
            sorter.sort(&mut bytes, self.bounds.get(run.bounds.clone()).unwrap_or_default());
        }
        bytes
    }
}

#[inline]
fn has_escaped_nul(json: &str) -> bool {
    memchr::memchr(b'\\', json.as_bytes()).is_some() && json.contains(r"\u0000")
}

/// Writes any value as JSON. With no way to read it, this cannot tell whether it would read back.
pub fn encode<T: Serialize + ?Sized>(value: &T) -> Result<String, Error> {
    Draft::of(value, false)?.finish(Disorder::Hashed)
}

/// The same, but a value with a risky shape is read back first.
pub(super) fn encode_readable<T: Serde>(value: &T) -> Result<String, Error> {
    let draft = Draft::of(value, false)?;
    if !draft.is_risky || is_standard::<T>() {
        return draft.finish(Disorder::Hashed);
    }
    finish_risky(value, draft)
}

#[inline(never)]
fn finish_risky<T: Serde>(value: &T, draft: Draft) -> Result<String, Error> {
    let read = |json: &str, notes_all| {
        Draft::of(&serde_json::from_str::<T>(json).map_err(unreadable)?, notes_all)
    };
    let read_back = |notes_all| read(&draft.json, notes_all);
    let (tidy, again) = (draft.sorted(Disorder::Unseen), read_back(false)?);
    // A collection that hides its type may give its items in another order.
    if again.sorted(Disorder::Unseen) != tidy {
        let before = Draft::of(value, true)?.sorted(Disorder::Any);
        let after = read_back(true)?.sorted(Disorder::Any);
        if before != after {
            return Err(changed(&before, &after));
        }
    }
    let is_random = has_random_order(&draft, &tidy, &again, &|json| read(json, false))?;
    draft.finish(if is_random { Disorder::Unseen } else { Disorder::Hashed })
}

/// The JSON that mpcol writes for a value that it has read.
pub(super) struct Rewritten {
    pub json: Vec<u8>,
    /// Whether the value has a hashed collection, whose order means nothing.
    pub has_unordered_part: bool,
}

pub(super) fn rewrite<T: Serde>(json: &[u8]) -> Option<Rewritten> {
    let draft = Draft::of(&serde_json::from_slice::<T>(json).ok()?, false).ok()?;
    Some(Rewritten { json: draft.sorted(Disorder::Hashed), has_unordered_part: draft.has_runs })
}

/// Returns whether a map whose type is hidden is hashed, so that it must be sorted. The order of any
/// other map is the user's.
///
/// A hashed map shows itself by coming back in a new order. A map of two entries keeps its order
/// half of the time, so the trial adds entries to it. If the type refuses those, as it does when
/// its keys are an enum, the value is read several times instead.
fn has_random_order(
    draft: &Draft,
    tidy: &[u8],
    again: &Draft,
    read: &dyn Fn(&str) -> Result<Draft, Error>,
) -> Result<bool, Error> {
    let own = draft.sorted(Disorder::Hashed);
    if own == tidy {
        return Ok(false);
    }
    if again.sorted(Disorder::Hashed) != own {
        return Ok(true);
    }
    let order_in = |json: &str| read(json).map(|draft| draft.sorted(Disorder::Hashed));
    let hidden = || draft.runs.iter().filter(|run| run.disorder == Disorder::Unseen);
    let entries = hidden().map(|run| run.bounds.len()).fold(0, usize::saturating_add);
    if entries < MANY_ENTRIES
        && let Some(enlarged) = with_more_entries(draft, hidden())
        && let Ok(first) = order_in(&enlarged)
    {
        return Ok(order_in(&enlarged)? != first);
    }
    for _ in 0..if entries < MANY_ENTRIES { READS_OF_FEW_ENTRIES } else { 1 } {
        if order_in(&draft.json)? != own {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Returns the JSON with copies of each map's shortest entry, under keys that begin with a digit.
fn with_more_entries<'a>(
    draft: &Draft,
    maps: impl DoubleEndedIterator<Item = &'a Run>,
) -> Option<String> {
    let mut json = draft.json.clone();
    // The runs are in the order of their ends, so an insertion moves no run that is still to come.
    for map in maps.rev() {
        let bounds = draft.bounds.get(map.bounds.clone())?;
        let entries = bounds
            .iter()
            .zip(bounds.iter().skip(1))
            .filter_map(|(start, end)| draft.json.get(*start..*end));
        let after_quote = entries.min_by_key(|entry| entry.len())?.split_once('"')?.1;
        let copies: String =
            (0..ADDED_ENTRIES).map(|digit| format!(",\"{digit}{after_quote}")).collect();
        json.insert_str(*bounds.last()?, &copies);
    }
    Some(json)
}

fn unreadable(error: serde_json::Error) -> Error {
    Error::lossy(format_args!(
        "serde could not read this value back: {}; give a field with `skip_serializing_if` a \
         `default`, and under `tag`, `untagged` or `flatten` use only text keys, none twice, and no \
         128-bit integers",
        with_short_quote(&error.to_string()),
    ))
}

fn changed(before: &[u8], after: &[u8]) -> Error {
    let same = before.iter().zip(after).take_while(|(one, other)| one == other).count();
    let [before, after] = [before, after].map(|json| {
        let rest = json.get(same.saturating_sub(8)..).unwrap_or_default();
        String::from_utf8_lossy(rest).chars().take(16).collect::<String>()
    });
    Error::lossy(format_args!(
        "the value would read back changed, with `{after}` for `{before}`; make the `default` of a \
         field with `skip_serializing_if` the value that is skipped, and let no key under `tag` or \
         `flatten` be another's",
    ))
}
