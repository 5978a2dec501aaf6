//! What the guard notes as a value passes: where it failed, what is risky, and what is unordered.

use std::cell::{Cell, RefCell};
use std::fmt::Write as _;
use std::io;
use std::ops::Range;

use crate::Error;
use crate::error::Excerpt;

/// How many steps of a path an error shows.
const PATH_STEPS: usize = 8;

/// A step from an array or an object to a value in it.
pub(super) enum Step {
    Index(usize),
    Field(&'static str),
    /// With its quotes, if it has any.
    Key(String),
}

/// How sure it is that a run's order means nothing. Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Disorder {
    /// It is a `HashMap` or a `HashSet`.
    Hashed,
    /// It is a map whose type `tag` or `flatten` hides.
    Unseen,
    /// It is any array or map.
    Any,
}

/// Items or entries that follow one another in the text.
pub(super) struct Run {
    pub disorder: Disorder,
    /// Its part of [`Notes::bounds`].
    pub bounds: Range<usize>,
}

#[derive(Default)]
pub(super) struct Notes {
    /// The number of bytes that are written so far.
    pub length: Cell<usize>,
    /// Whether the value has a shape that serde writes, but does not always read.
    pub is_risky: Cell<bool>,
    /// Whether to note the runs of [`Disorder::Any`].
    pub notes_all: bool,
    /// In the order in which they end, so that one comes before any that it is in.
    pub runs: RefCell<Vec<Run>>,
    /// For each run, where each item begins, and then where the last ends. The comma before one
    /// counts as its own.
    pub bounds: RefCell<Vec<usize>>,
    /// The same for the runs that have not ended, the innermost last.
    pub open_bounds: RefCell<Vec<usize>>,
    /// The way to a value that was refused, from the inside out.
    pub path: RefCell<Vec<Step>>,
}

impl Notes {
    /// Names the item, and the path if there is more to it than that.
    #[cold]
    pub(super) fn place(&self, error: Error) -> Error {
        let (steps, mut path) = (self.path.borrow(), String::from("$"));
        for step in steps.iter().rev().take(PATH_STEPS) {
            // Writing to a `String` cannot fail.
            let _ = match step {
                Step::Index(index) => write!(path, "[{index}]"),
                Step::Field(name) => write!(path, ".{name}"),
                Step::Key(key) => write!(path, "[{}]", Excerpt(key.trim_matches('"'))),
            };
        }
        let more = if steps.len() > PATH_STEPS { "…" } else { "" };
        let error = match steps.as_slice() {
            [] | [Step::Index(_)] => error,
            _ => error.after(format_args!("at {path}{more}")),
        };
        if let Some(Step::Index(index)) = steps.last() { error.at_item(*index) } else { error }
    }
}

/// Takes serde_json's output, and lets the guard see how far that is.
pub(super) struct Output<'a> {
    pub bytes: Vec<u8>,
    pub length: &'a Cell<usize>,
}

impl io::Write for Output<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.bytes.extend_from_slice(bytes);
        self.length.set(self.bytes.len());
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
