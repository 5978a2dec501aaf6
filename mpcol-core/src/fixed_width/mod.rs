//! A struct as one line of text, with each field in a width of its own.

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

/// A struct that is laid out as one line of text. Derive it.
pub trait FixedWidth: Sized {
    #[doc(hidden)]
    const RECORD: Record;
    #[doc(hidden)]
    fn write_cells(&self, line: &mut LineWriter);
    #[doc(hidden)]
    fn read_cells(line: &mut LineReader<'_>) -> Result<Self, Error>;

    /// The row as a line, with no line break at its end.
    ///
    /// The error holds every field that is too long or would not read back.
    fn to_fixed_width(&self) -> Result<String, Error> {
        let mut line =
            LineWriter { text: Self::RECORD.prefix.to_owned(), violations: Violations::default() };
        self.write_cells(&mut line);
        line.violations.finish()?;
        Self::RECORD.check_readable(&line.text).map(|()| line.text)
    }

    /// Reads one line. Its line break and its trailing spaces may be there or not.
    fn from_fixed_width(line: &str) -> Result<Self, Error> {
        Self::read_cells(&mut Self::RECORD.open(line)?)
    }

    /// Reads a file a line at a time, in constant memory. It need not be buffered.
    ///
    /// The file is UTF-8, or UTF-16 with a byte-order mark, and has any line ends. Blank lines are
    /// skipped. A faulty line gives an error with its number, and reading goes on with the next.
    /// Reading ends after an I/O error, or a line that is far longer than the record.
    fn read_fixed_width(reader: impl Read) -> impl Iterator<Item = Result<Self, Error>> {
        let mut lines = Lines::new(reader, Self::RECORD.width);
        std::iter::from_fn(move || {
            let row = lines.next_filled().transpose()?;
            let row =
                row.map_err(|error| Self::RECORD.locate(error)).and_then(Self::from_fixed_width);
            Some(row.map_err(|error| error.at_line(lines.number())))
        })
    }

    /// Writes rows as UTF-8 lines that end in `\n`, in constant memory. It need not be buffered.
    ///
    /// Writing stops at the first row that is refused. The lines before it stay written.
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

/// What is known of a line apart from its fields.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    owner: &'static str,
    prefix: &'static str,
    /// The number of characters in a line.
    width: usize,
}

impl Record {
    /// A line that is `prefix`, of so many characters, followed by fields of these widths.
    pub const fn new(owner: &'static str, prefix: &'static str, mut widths: &[usize]) -> Self {
        let mut width = 0_usize;
        while let [first, rest @ ..] = widths {
            (width, widths) = (width.saturating_add(*first), rest);
        }
        Self { owner, prefix, width: width.saturating_add(count_characters(prefix)) }
    }

    fn locate(&self, error: Error) -> Error {
        error.in_field(self.owner, None)
    }

    fn check_readable(&self, line: &str) -> Result<(), Error> {
        let problem = if line.trim().is_empty() {
            "the line is wholly blank, so reading would skip it"
        } else if line.starts_with('\u{feff}') {
            "the line begins with U+FEFF, which reading takes for a byte-order mark"
        } else {
            return Ok(());
        };
        Err(self.locate(Error::lossy(format_args!("{problem}; give the record a `prefix`"))))
    }

    fn open<'a>(&self, line: &'a str) -> Result<LineReader<'a>, Error> {
        let line = line.strip_prefix('\u{feff}').unwrap_or(line).trim_end_matches(['\r', '\n']);
        let filled = line.trim_end_matches(' ');
        let length = filled.chars().count();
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
            None if filled == self.prefix.trim_end_matches(' ') => {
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

/// Takes the fields of a line in turn.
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
        self.violations.note(text.map(|text| self.text.push_str(&text)));
    }
}

/// Gives the fields of a line in turn.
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

    fn next(&mut self, width: usize) -> &'a str {
        let end = self.rest.char_indices().nth(width).map_or(self.rest.len(), |(end, _)| end);
        let (text, rest) = self.rest.split_at(end);
        self.rest = rest;
        text
    }
}
