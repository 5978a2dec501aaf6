//! What the guard records while a value is serialized: which items may need sorting, whether the
//! value must be read back, and the path to a refused value. The `write` module has an example.

use std::cell::{Cell, RefCell};
use std::fmt::Write as _;
use std::io;
use std::ops::Range;

use crate::Error;
use crate::error::Excerpt;

/// The maximum number of path segments that an error shows.
const MAX_PATH_SEGMENTS: usize = 8;

/// One step from an array or an object to a value in it, such as `[2]` or `.name`.
pub(super) enum PathSegment {
    Index(usize),
    Field(&'static str),
    /// A map's key as JSON, so a string key includes its quotes.
    Key(String),
}

/// The kind of collection that a region belongs to. The variants go from "its order certainly means
/// nothing" to "its order probably matters". Sorting up to one kind includes the earlier kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CollectionKind {
    /// A `HashMap` or a `HashSet`.
    Hashed,
    /// A map whose type `tag` or `flatten` hides from the serializer. It may or may not be hashed.
    HiddenMap,
    /// Any other list or map. It is only sorted to compare two texts.
    Any,
}

/// Two or more adjacent items or entries of one collection in the JSON text.
pub(super) struct SortRegion {
    pub kind: CollectionKind,
    /// The range of [`PassState::offsets`] that holds this region's offsets.
    pub offsets: Range<usize>,
}

/// The state that all nested serializers of one pass share.
#[derive(Default)]
pub(super) struct PassState {
    /// Whether this is the fast pass. That pass writes to serde_json's own buffer, so the offsets
    /// that it records are meaningless. It also leaves the search for NUL to its caller.
    pub is_fast_pass: bool,
    /// Whether the value contains a string.
    pub has_text: Cell<bool>,
    /// The JSON that the recording pass has written so far.
    pub json: RefCell<Vec<u8>>,
    /// Whether the value has a region, or a presorted collection of two or more items.
    pub has_unordered_items: Cell<bool>,
    /// Whether the value contains something that serde writes but cannot always read, such as a
    /// skipped field or a number as a map key.
    pub needs_read_back: Cell<bool>,
    /// Whether to record the regions of [`CollectionKind::Any`] too.
    pub records_all: bool,
    /// The finished regions, ordered by their ends. An inner region precedes the region around it.
    pub regions: RefCell<Vec<SortRegion>>,
    /// For each finished region, the offset in `json` at which each item begins, and then the
    /// offset at which the last item ends. The comma before an item counts as part of that item.
    pub offsets: RefCell<Vec<usize>>,
    /// The item offsets of the unfinished regions. The innermost region's offsets come last.
    pub open_offsets: RefCell<Vec<usize>>,
    /// The path to a refused value, with the innermost segment first.
    pub path: RefCell<Vec<PathSegment>>,
}

impl PassState {
    /// Finishes the region that owns the last `count` open offsets. A region of one item is
    /// dropped.
    fn close_region(&self, kind: CollectionKind, count: usize) {
        let mut open = self.open_offsets.borrow_mut();
        let start = open.len().saturating_sub(count);
        open.push(self.json.borrow().len());
        if let (_, item_offsets @ [_, _, _, ..]) = open.split_at(start) {
            let mut offsets = self.offsets.borrow_mut();
            let first = offsets.len();
            offsets.extend_from_slice(item_offsets);
            self.regions.borrow_mut().push(SortRegion { kind, offsets: first..offsets.len() });
            self.has_unordered_items.set(true);
        }
        open.truncate(start);
    }

    /// Adds a segment to the error path, and then the enum variant that holds the array or struct.
    #[cold]
    pub(super) fn add_to_error_path(&self, segment: PathSegment, variant: Option<&'static str>) {
        self.path.borrow_mut().extend([segment].into_iter().chain(variant.map(PathSegment::Field)));
    }

    /// Adds the refused value's location to an error: the item's index if the value is a list, and
    /// a path such as `$[2].name` if the index alone is not enough.
    #[cold]
    pub(super) fn locate(&self, error: Error) -> Error {
        let segments = self.path.borrow();
        let mut path = String::from("$");
        for segment in segments.iter().rev().take(MAX_PATH_SEGMENTS) {
            // Writing to a `String` cannot fail.
            let _ = match segment {
                PathSegment::Index(index) => write!(path, "[{index}]"),
                PathSegment::Field(name) => write!(path, ".{name}"),
                PathSegment::Key(key) => write!(path, "[{}]", Excerpt(key.trim_matches('"'))),
            };
        }
        let more = if segments.len() > MAX_PATH_SEGMENTS { "…" } else { "" };
        let error = match segments.as_slice() {
            [] | [PathSegment::Index(_)] => error,
            _ => error.with_prefix(format_args!("at {path}{more}")),
        };
        if let Some(PathSegment::Index(index)) = segments.last() {
            error.at_item(*index)
        } else {
            error
        }
    }
}

/// Collects serde_json's output in the recording pass.
impl io::Write for &PassState {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.json.borrow_mut().extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Records the item offsets of one collection as a [`SortRegion`].
pub(super) struct RegionRecorder<'a> {
    state: &'a PassState,
    /// The collection's kind, or `None` to record nothing.
    pub kind: Option<CollectionKind>,
    /// How many of the last [`PassState::open_offsets`] belong to this collection.
    count: usize,
}

impl<'a> RegionRecorder<'a> {
    #[inline]
    pub(super) fn new(state: &'a PassState, kind: Option<CollectionKind>) -> Self {
        let kind = kind.or(state.records_all.then_some(CollectionKind::Any));
        Self { state, kind, count: 0 }
    }

    #[inline]
    pub(super) fn start_item(&mut self) {
        if self.kind.is_some() {
            self.state.open_offsets.borrow_mut().push(self.state.json.borrow().len());
            self.count = self.count.wrapping_add(1);
        }
    }

    #[inline]
    pub(super) fn close(&mut self) {
        if let (Some(kind), 1..) = (self.kind, self.count) {
            self.state.close_region(kind, std::mem::take(&mut self.count));
        }
    }
}
