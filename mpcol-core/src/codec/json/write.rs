//! Writes a value as JSON. Hashed collections are sorted, so that equal values get the same text,
//! and a value that would not read back is refused.
//!
//! Every pass serializes through the guard (`guard/`), which wraps serde_json's serializer and
//! fills in a [`PassState`]. Most values need only the first step below. This value needs all four:
//!
//! ```text
//! struct Post {
//!     tags: HashSet<String>,       // "a" and "b"
//!     #[serde(flatten)]
//!     votes: HashMap<String, u32>, // "x": 1 and "y": 2
//! }
//! ```
//!
//! 1. **The fast pass** writes into serde_json's own buffer. The guard sees that `tags` is a
//!    `HashSet`, and sorts its items before it writes them (`presort.rs`). But `flatten` hides the
//!    type of `votes` and passes its entries one by one, so they can only be sorted afterwards, in
//!    the text. The fast pass does not know where they are in the text, so its output is dropped.
//! 2. **The recording pass** writes the items in the order in which they come, for example
//!    `{"tags":["b","a"],"y":2,"x":1}`. It records the offsets of two *regions* that may need
//!    sorting: `"b","a"` is of the kind `Hashed`, and `"y":2,"x":1` is a `HiddenMap`.
//! 3. **Reading back** is needed because the guard saw a flattened field, which serde cannot always
//!    read. The text is deserialized as a `Post` and serialized again. With their regions sorted,
//!    the two texts must be equal. If `votes` had the key `"tags"`, the read would fail, and the
//!    value would be refused. Reading back also shows that the hidden map is hashed, because its
//!    entries return in a new order ([`has_random_order`]).
//! 4. **Sorting** (`sort.rs`) reorders the items of each region in place. The result is
//!    `{"tags":["a","b"],"x":1,"y":2}`. If `votes` were an `IndexMap`, its entries would have kept
//!    their order in step 3, and only `tags` would be sorted.

use serde::Serialize;

use super::guard::Guarded;
use super::pass_state::{CollectionKind, PassState, SortRegion};
use super::sort::RegionSorter;
use super::types::is_standard;
use super::{Serde, with_short_quote};
use crate::Error;

/// If hashed maps have this many entries in total, two reads practically never return them in the
/// same order.
const MANY_ENTRIES: usize = 32;
/// The number of entries that are added to a small map to see whether it is hashed. A hashed map of
/// that size keeps its order only once in millions of reads.
const ADDED_ENTRIES: usize = 10;
/// The number of reads for a small map that accepts no added entries. A hashed map of two entries
/// keeps its order through all of them about once in a million times.
const READS_OF_FEW_ENTRIES: usize = 19;

/// The unsorted JSON of one pass, and what the guard recorded. [`PassState`] describes the fields.
struct PassOutput {
    json: String,
    regions: Vec<SortRegion>,
    offsets: Vec<usize>,
    has_unordered_items: bool,
    needs_read_back: bool,
}

impl PassOutput {
    /// Runs the fast pass, and then the recording pass if it is needed. With `records_all`, it runs
    /// only the recording pass, and records a region for every list and map.
    #[inline(always)]
    fn of<T: Serialize + ?Sized>(value: &T, records_all: bool) -> Result<Self, Error> {
        if !records_all && let Some(output) = Self::fast_pass(value) {
            return Ok(output);
        }
        Self::recording_pass(value, records_all)
    }

    /// Serializes into [`PassState::json`], where the guard can see the offset of each item.
    #[inline(never)]
    fn recording_pass<T: Serialize + ?Sized>(value: &T, records_all: bool) -> Result<Self, Error> {
        let state =
            PassState { records_all, json: Vec::with_capacity(128).into(), ..PassState::default() };
        serde_json::to_writer(&state, &Guarded::outermost(value, &state))
            .map_err(|error| state.locate(Error::lossy(error)))?;
        Ok(Self::new(String::from_utf8(state.json.take()).map_err(Error::lossy)?, state))
    }

    /// Serializes into serde_json's own buffer. Returns `None` if the recording pass is needed: the
    /// value is refused, may contain NUL, or has a collection that could not be presorted.
    #[inline(always)]
    fn fast_pass<T: Serialize + ?Sized>(value: &T) -> Option<Self> {
        let state = PassState { is_fast_pass: true, ..PassState::default() };
        let json = serde_json::to_string(&Guarded::outermost(value, &state)).ok()?;
        let may_hold_nul = state.has_text.get() && has_escaped_nul(&json);
        Some(Self::new(json, state)).filter(|output| !may_hold_nul && output.regions.is_empty())
    }

    #[inline(always)]
    fn new(json: String, state: PassState) -> Self {
        Self {
            json,
            has_unordered_items: state.has_unordered_items.get(),
            needs_read_back: state.needs_read_back.get(),
            regions: state.regions.into_inner(),
            offsets: state.offsets.into_inner(),
        }
    }

    /// Returns a copy of the JSON in which every region whose kind is at most `up_to` is sorted.
    fn sorted(&self, up_to: CollectionKind) -> Vec<u8> {
        self.sort(self.json.clone().into(), up_to)
    }

    #[inline(always)]
    fn finish(mut self, up_to: CollectionKind) -> Result<String, Error> {
        if self.regions.is_empty() {
            return Ok(self.json);
        }
        let json = std::mem::take(&mut self.json);
        String::from_utf8(self.sort(json.into(), up_to)).map_err(Error::lossy)
    }

    /// Sorts inner regions first. Sorting does not change a region's length, so the offsets of the
    /// regions around it stay valid.
    fn sort(&self, mut bytes: Vec<u8>, up_to: CollectionKind) -> Vec<u8> {
        let mut sorter = RegionSorter::default();
        for region in self.regions.iter().filter(|region| region.kind <= up_to) {
            sorter.sort(&mut bytes, self.offsets.get(region.offsets.clone()).unwrap_or_default());
        }
        bytes
    }
}

#[inline]
fn has_escaped_nul(json: &str) -> bool {
    memchr::memchr(b'\\', json.as_bytes()).is_some() && json.contains(r"\u0000")
}

/// Writes a value as JSON. `T` need not implement `Deserialize`, so the JSON is not read back.
pub fn encode<T: Serialize + ?Sized>(value: &T) -> Result<String, Error> {
    PassOutput::of(value, false)?.finish(CollectionKind::Hashed)
}

/// Writes a value as JSON, and reads it back if the guard saw something that serde may fail to
/// read.
pub(super) fn encode_checked<T: Serde>(value: &T) -> Result<String, Error> {
    let output = PassOutput::of(value, false)?;
    if !output.needs_read_back || is_standard::<T>() {
        return output.finish(CollectionKind::Hashed);
    }
    read_back_and_finish(value, output)
}

/// Refuses the value if it does not read back equal. Otherwise returns its sorted JSON.
#[inline(never)]
fn read_back_and_finish<T: Serde>(value: &T, output: PassOutput) -> Result<String, Error> {
    let read = |json: &str, records_all| {
        PassOutput::of(&serde_json::from_str::<T>(json).map_err(read_back_failed)?, records_all)
    };
    let read_back = |records_all| read(&output.json, records_all);
    let normalized = output.sorted(CollectionKind::HiddenMap);
    let reread = read_back(false)?;
    // A hashed collection that the guard did not recognize may return its items in a new order.
    // Before refusing the value, compare again with every list and map sorted.
    if reread.sorted(CollectionKind::HiddenMap) != normalized {
        let before = PassOutput::of(value, true)?.sorted(CollectionKind::Any);
        let after = read_back(true)?.sorted(CollectionKind::Any);
        if before != after {
            return Err(read_back_changed(&before, &after));
        }
    }
    let is_random = has_random_order(&output, &normalized, &reread, &|json| read(json, false))?;
    output.finish(if is_random { CollectionKind::HiddenMap } else { CollectionKind::Hashed })
}

/// The JSON that mpcol writes for a value that it has read.
pub(super) struct Rewritten {
    pub json: Vec<u8>,
    /// Whether the value has a collection whose order may mean nothing, such as a `HashSet`.
    pub has_unordered_part: bool,
}

/// Reads JSON as a `T`, and writes the result. Returns `None` if either step fails.
pub(super) fn rewrite<T: Serde>(json: &[u8]) -> Option<Rewritten> {
    let output = PassOutput::of(&serde_json::from_slice::<T>(json).ok()?, false).ok()?;
    Some(Rewritten {
        json: output.sorted(CollectionKind::Hashed),
        has_unordered_part: output.has_unordered_items,
    })
}

/// Returns whether a map that `tag` or `flatten` hides is hashed, and must therefore be sorted. Any
/// other map keeps the order that the user gave it.
///
/// A hashed map reveals itself by reading back in a new order. A hashed map of two entries keeps
/// its order half of the time, so entries are added to small maps first. If the type refuses the
/// added entries, as it does when its keys are an enum, the value is read several times instead.
fn has_random_order(
    output: &PassOutput,
    normalized: &[u8],
    reread: &PassOutput,
    read: &dyn Fn(&str) -> Result<PassOutput, Error>,
) -> Result<bool, Error> {
    let original_order = output.sorted(CollectionKind::Hashed);
    if original_order == normalized {
        return Ok(false);
    }
    if reread.sorted(CollectionKind::Hashed) != original_order {
        return Ok(true);
    }
    let order_in = |json: &str| read(json).map(|output| output.sorted(CollectionKind::Hashed));
    let hidden_maps =
        || output.regions.iter().filter(|region| region.kind == CollectionKind::HiddenMap);
    let entries = hidden_maps().map(|region| region.offsets.len()).fold(0, usize::saturating_add);
    if entries < MANY_ENTRIES
        && let Some(enlarged) = with_more_entries(output, hidden_maps())
        && let Ok(first) = order_in(&enlarged)
    {
        return Ok(order_in(&enlarged)? != first);
    }
    for _ in 0..if entries < MANY_ENTRIES { READS_OF_FEW_ENTRIES } else { 1 } {
        if order_in(&output.json)? != original_order {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Returns the JSON with copies of each map's shortest entry added to that map. The copies of
/// `"x":1` are `"0x":1`, `"1x":1`, and so on.
fn with_more_entries<'a>(
    output: &PassOutput,
    maps: impl DoubleEndedIterator<Item = &'a SortRegion>,
) -> Option<String> {
    let mut json = output.json.clone();
    // The regions are ordered by their ends. Going backwards, no insertion moves the end of a
    // region that is still to come.
    for map in maps.rev() {
        let offsets = output.offsets.get(map.offsets.clone())?;
        let entries = offsets
            .iter()
            .zip(offsets.iter().skip(1))
            .filter_map(|(start, end)| output.json.get(*start..*end));
        let after_quote = entries.min_by_key(|entry| entry.len())?.split_once('"')?.1;
        let copies: String =
            (0..ADDED_ENTRIES).map(|digit| format!(",\"{digit}{after_quote}")).collect();
        json.insert_str(*offsets.last()?, &copies);
    }
    Some(json)
}

fn read_back_failed(error: serde_json::Error) -> Error {
    Error::lossy(format_args!(
        "serde could not read this value back: {}; give a field with `skip_serializing_if` a \
         `default`, and under `tag`, `untagged` or `flatten` use only text keys, none twice, and no \
         128-bit integers",
        with_short_quote(&error.to_string()),
    ))
}

/// Returns an error that quotes both texts around their first difference.
fn read_back_changed(before: &[u8], after: &[u8]) -> Error {
    let common_len = before.iter().zip(after).take_while(|(one, other)| one == other).count();
    let [before, after] = [before, after].map(|json| {
        let rest = json.get(common_len.saturating_sub(8)..).unwrap_or_default();
        String::from_utf8_lossy(rest).chars().take(16).collect::<String>()
    });
    Error::lossy(format_args!(
        "the value would read back changed, with `{after}` for `{before}`; make the `default` of a \
         field with `skip_serializing_if` the value that is skipped, and use no key twice under \
         `tag` or `flatten`",
    ))
}
