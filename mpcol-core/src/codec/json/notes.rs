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
    /// Whether this is the quick pass. Its text goes elsewhere, so that the bounds of runs are not
    /// known, and it leaves NUL to be looked for afterwards.
    pub is_fast_pass: bool,
    /// Whether there was a string.
    pub has_text: Cell<bool>,
    /// What is written so far.
    pub json: RefCell<Vec<u8>>,
    /// Whether there was a run, be it one that is sorted already.
    pub has_runs: Cell<bool>,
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
    /// Ends the run that has the last so many open bounds.
    fn close(&self, disorder: Disorder, count: usize) {
        let mut open = self.open_bounds.borrow_mut();
        let start = open.len().saturating_sub(count);
        open.push(self.json.borrow().len());
        if let (_, own @ [_, _, _, ..]) = open.split_at(start) {
            let mut bounds = self.bounds.borrow_mut();
            let first = bounds.len();
            bounds.extend_from_slice(own);
            self.runs.borrow_mut().push(Run { disorder, bounds: first..bounds.len() });
            self.has_runs.set(true);
        }
        open.truncate(start);
    }

    /// Adds the step into an array or a struct, which may be a variant's, to the path.
    #[cold]
    pub(super) fn refused(&self, step: Step, variant: Option<&'static str>) {
        self.path.borrow_mut().extend([step].into_iter().chain(variant.map(Step::Field)));
    }

    /// Names the item, and the path if there is more to it than that.
    #[cold]
    pub(super) fn locate(&self, error: Error) -> Error {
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
            _ => error.with_prefix(format_args!("at {path}{more}")),
        };
        if let Some(Step::Index(index)) = steps.last() { error.at_item(*index) } else { error }
    }
}

/// Takes serde_json's output.
impl io::Write for &Notes {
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

/// Notes the bounds of a [`Run`], if it is one to note.
pub(super) struct Recorder<'a> {
    notes: &'a Notes,
    pub disorder: Option<Disorder>,
    /// How many of the open bounds are its own.
    count: usize,
}

impl<'a> Recorder<'a> {
    #[inline]
    pub(super) fn new(notes: &'a Notes, disorder: Option<Disorder>) -> Self {
        let disorder = disorder.or(notes.notes_all.then_some(Disorder::Any));
        Self { notes, disorder, count: 0 }
    }

    #[inline]
    pub(super) fn mark(&mut self) {
        if self.disorder.is_some() {
            self.notes.open_bounds.borrow_mut().push(self.notes.json.borrow().len());
            self.count = self.count.wrapping_add(1);
        }
    }

    #[inline]
    pub(super) fn close(&mut self) {
        if let (Some(disorder), 1..) = (self.disorder, self.count) {
            self.notes.close(disorder, std::mem::take(&mut self.count));
        }
    }
}
