//! Fixed-width records: a struct as one line of text, in which each field has its own width.

mod cell;
#[cfg(feature = "chrono")]
pub mod date;
mod lines;
#[cfg(feature = "chrono")]
mod strftime;

use std::io::{BufWriter, Read, Write};

pub use cell::{Cell, CellLayout};
use lines::Lines;

use crate::element::text::count_characters;
use crate::error::{Excerpt, Quantity};
use crate::{Error, Violations};

/// A struct that can be written as one line of text, in which each field has a fixed width.
///
/// For example, a name of width 6 followed by a number of width 4 is written as `"Ann     42"`.
///
/// Use `#[derive(FixedWidth)]`, and set the width of each field with `#[column(max_len = …)]`. Do
/// not implement the trait by hand.
pub trait FixedWidth: Sized {
    #[doc(hidden)]
    const RECORD: Record;
    #[doc(hidden)]
    fn write_cells(&self, line: &mut LineWriter);
    #[doc(hidden)]
    fn read_cells(line: &mut LineReader<'_>) -> Result<Self, Error>;

    /// Returns the row as one line, without a line break at the end.
    ///
    /// # Errors
    ///
    /// Fails if a field is too long for its width, or would not read back equal. The error lists
    /// every such field.
    fn to_fixed_width(&self) -> Result<String, Error> {
        let mut line =
            LineWriter { text: Self::RECORD.prefix.to_owned(), violations: Violations::default() };
        self.write_cells(&mut line);
        line.violations.finish()?;
        Self::RECORD.check_readable(&line.text).map(|()| line.text)
    }

    /// Parses one line. The line break and any trailing spaces are optional.
    fn from_fixed_width(line: &str) -> Result<Self, Error> {
        Self::read_cells(&mut Self::RECORD.open(line)?)
    }

    /// Returns an iterator that reads one row from each line of a file.
    ///
    /// Only one line is in memory at a time. You do not need to wrap `reader` in a `BufReader`.
    ///
    /// The file must be UTF-8, or UTF-16 with a byte-order mark. Lines may end in `\n`, `\r\n` or
    /// `\r`. Lines that hold only white space are skipped.
    ///
    /// # Errors
    ///
    /// For an invalid line, the iterator returns an error with the line's number, and then
    /// continues with the next line. It ends after an I/O error, or after a line that is far longer
    /// than the record.
    fn read_fixed_width(reader: impl Read) -> impl Iterator<Item = Result<Self, Error>> {
        let mut lines = Lines::new(reader, Self::RECORD.width);
        std::iter::from_fn(move || {
            let row = lines.next_non_blank().transpose()?;
            let row =
                row.map_err(|error| Self::RECORD.locate(error)).and_then(Self::from_fixed_width);
            Some(row.map_err(|error| error.at_line(lines.number())))
        })
    }

    /// Writes each row as a line of UTF-8 that ends in `\n`.
    ///
    /// The rows are written one at a time. You do not need to wrap `writer` in a `BufWriter`.
    ///
    /// # Errors
    ///
    /// Stops at the first row that is refused, or at an I/O error. The lines that were already
    /// written are not removed.
    fn write_fixed_width<R: std::borrow::Borrow<Self>>(
        writer: impl Write,
        rows: impl IntoIterator<Item = R>,
    ) -> Result<(), Error> {
        let mut writer = BufWriter::new(writer);
        for (index, row) in rows.into_iter().enumerate() {
            let line = row.borrow().to_fixed_width();
            writeln!(writer, "{}", line.map_err(|error| error.at_line(index.saturating_add(1)))?)?;
        }
        Ok(writer.flush()?)
    }
}

/// The properties of a whole line: the name of its struct, its prefix and its width.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    owner: &'static str,
    prefix: &'static str,
    /// The number of characters in a line.
    width: usize,
}

impl Record {
    /// Describes a line that consists of `prefix`, followed by fields of these widths.
    pub const fn new(owner: &'static str, prefix: &'static str, mut widths: &[usize]) -> Self {
        let mut width = 0_usize;
        while let [first, rest @ ..] = widths {
            width = width.saturating_add(*first);
            widths = rest;
        }
        Self { owner, prefix, width: width.saturating_add(count_characters(prefix)) }
    }

    fn locate(&self, error: Error) -> Error {
        error.in_field(self.owner, None)
    }

    /// Refuses a line that a read would skip or change.
    fn check_readable(&self, line: &str) -> Result<(), Error> {
        let problem = if line.trim().is_empty() {
            "the line is wholly blank, so reading would skip it"
        } else if line.starts_with('\u{feff}') {
            "the line begins with U+FEFF, which reading would mistake for a byte-order mark"
        } else {
            return Ok(());
        };
        Err(self.locate(Error::lossy(format_args!("{problem}; give the record a `prefix`"))))
    }

    /// Checks the length and the prefix of a line, and returns a reader for its fields.
    fn open<'a>(&self, line: &'a str) -> Result<LineReader<'a>, Error> {
        let line = line.strip_prefix('\u{feff}').unwrap_or(line).trim_end_matches(['\r', '\n']);
        let trimmed = line.trim_end_matches(' ');
        let length = trimmed.chars().count();
        let problem = match line.strip_prefix(self.prefix) {
            _ if length > self.width => format!(
                "the line has {}, but the record has {}; check the widths and the file's encoding",
                Quantity(length, "character"),
                self.width,
            ),
            _ if line.contains(['\r', '\n']) => {
                "the text is several lines; use `read_fixed_width`".into()
            }
            Some(rest) => return Ok(LineReader { rest }),
            None if trimmed == self.prefix.trim_end_matches(' ') => {
                return Ok(LineReader { rest: "" });
            }
            None => format!(
                "the line {} does not begin with the prefix {:?}",
                Excerpt(line),
                self.prefix
            ),
        };
        Err(self.locate(Error::malformed(problem)))
    }
}

/// Builds a line field by field, and collects the errors of all fields.
#[derive(Debug)]
pub struct LineWriter {
    text: String,
    violations: Violations,
}

impl LineWriter {
    /// Adds a field.
    pub fn put<T>(&mut self, cell: &Cell<T>, value: &T) {
        self.add(cell.write(value));
    }

    /// Adds a field that is blank for `None`.
    pub fn put_option<T>(&mut self, cell: &Cell<T>, value: &Option<T>) {
        self.add(cell.write_option(value.as_ref()));
    }

    fn add(&mut self, text: Result<String, Error>) {
        self.violations.record(text.map(|text| self.text.push_str(&text)));
    }
}

/// Reads a line field by field.
#[derive(Debug)]
pub struct LineReader<'a> {
    rest: &'a str,
}

impl<'a> LineReader<'a> {
    /// Reads the next field.
    pub fn take<T>(&mut self, cell: &Cell<T>) -> Result<T, Error> {
        cell.read(self.next(cell.layout.width()))
    }

    /// Reads the next field, which is `None` if blank.
    pub fn take_option<T>(&mut self, cell: &Cell<T>) -> Result<Option<T>, Error> {
        cell.read_option(self.next(cell.layout.width()))
    }

    /// Consumes the next `width` characters, or fewer if the line ends first.
    fn next(&mut self, width: usize) -> &'a str {
        let end = self.rest.char_indices().nth(width).map_or(self.rest.len(), |(end, _)| end);
        let (text, rest) = self.rest.split_at(end);
        self.rest = rest;
        text
    }
}
