//! The one error type.

use std::fmt::{self, Debug, Display};

/// How many characters of the data an error may quote.
const EXCERPT_CHARS: usize = 32;

/// A refused write or an unreadable value: where it happened, what is wrong and how to fix it.
///
/// `Display` carries all of it, since sqlx flattens some errors to text. An error from `validate`
/// may hold several violations. [`iter`](Self::iter) visits each; the other methods describe the
/// first.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Inner>);

#[derive(Clone, PartialEq, Eq)]
struct Inner {
    kind: ErrorKind,
    message: String,
    place: Location,
    /// The limit that the value breaks, and its own figure.
    figures: Option<[usize; 2]>,
    /// Whether all that is wrong is that the value is NULL, or its format's own null.
    is_null: bool,
    /// Every violation, the first included, if there are several.
    all: Vec<Error>,
}

#[derive(Clone, Default, PartialEq, Eq)]
struct Location {
    row: Option<usize>,
    line: Option<usize>,
    owner: Option<&'static str>,
    field: Option<&'static str>,
    item: Option<usize>,
    byte: Option<usize>,
}

/// What kind of fault an [`Error`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The value is over `max_len`, the limit on decompression, or the server's packet size.
    TooLong,
    /// The value has fewer items than `min_items`.
    TooFewItems,
    /// The value has more items than `max_items`.
    TooManyItems,
    /// The value would not read back equal, so it is not written.
    Lossy,
    /// The stored value is not in the codec's format.
    Malformed,
    /// The stored value fails its checksum.
    Damaged,
    /// The stored value has a version that this type does not read.
    UnknownVersion,
    /// The column has the wrong SQL type, or is NULL.
    WrongType,
    /// A file could not be read or written.
    Io(std::io::ErrorKind),
    /// The user's own codec or conversion failed.
    Custom,
    /// The column's `validate` function refused the value. The message is that function's own.
    Invalid,
}

impl Error {
    /// An error from your own [`ColumnCodec`](crate::codec::ColumnCodec). mpcol adds the type and
    /// the field.
    pub fn custom(message: impl Display) -> Self {
        Self::new(ErrorKind::Custom, message)
    }

    /// What kind of fault this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong and how to fix it, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Returns the limit that the value breaks: a length, or a number of items.
    pub fn limit(&self) -> Option<usize> {
        self.0.figures.map(|[limit, _]| limit)
    }

    /// Returns the value's own length or number of items, in the unit of [`limit`](Self::limit).
    pub fn actual(&self) -> Option<usize> {
        self.0.figures.map(|[_, actual]| actual)
    }

    /// The name of the struct's field, if the value is one.
    pub fn field(&self) -> Option<&'static str> {
        self.0.place.field
    }

    /// The index of the item at fault, from 0.
    pub fn item(&self) -> Option<usize> {
        self.0.place.item
    }

    /// The index of the row at fault in a bulk write, from 0.
    pub fn row(&self) -> Option<usize> {
        self.0.place.row
    }

    /// The number of the line at fault in a file, from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.place.line
    }

    /// Each violation as an error of its own. There is at least one.
    pub fn iter(&self) -> std::slice::Iter<'_, Self> {
        match self.0.all.as_slice() {
            [] => std::slice::from_ref(self).iter(),
            all => all.iter(),
        }
    }
}

#[doc(hidden)]
impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        let (message, place, all) = (message.to_string(), Location::default(), Vec::new());
        Self(Box::new(Inner { kind, message, place, figures: None, is_null: false, all }))
    }

    pub fn with_limit(mut self, limit: usize, actual: usize) -> Self {
        self.0.figures = Some([limit, actual]);
        self
    }

    pub(crate) fn lossy(message: impl Display) -> Self {
        Self::new(ErrorKind::Lossy, message)
    }

    pub(crate) fn malformed(message: impl Display) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    pub(crate) fn damaged(cause: impl Display) -> Self {
        let fix = "restore it from a backup, and check that the column does not cut or pad it";
        Self::new(ErrorKind::Damaged, format_args!("the value is damaged: {cause}; {fix}"))
    }

    /// The error for a stored value that is its format's own null, which is called `name`.
    pub(crate) fn null(name: &str) -> Self {
        Self::null_because(format_args!("the column holds {name}"))
    }

    pub(crate) fn null_because(problem: impl Display) -> Self {
        let message = format!("{problem}; use an `Option`, or add `or_default`");
        let mut error = Self::new(ErrorKind::WrongType, message);
        error.0.is_null = true;
        error
    }

    pub fn is_null(&self) -> bool {
        self.0.is_null
    }

    /// Puts the context in front of the message.
    pub(crate) fn with_prefix(mut self, context: impl Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Puts a remark after the message.
    pub(crate) fn with_note(mut self, remark: impl Display) -> Self {
        self.0.message = format!("{} ({remark})", self.0.message);
        self
    }

    pub fn at_item(self, index: usize) -> Self {
        self.placed(&|place| place.item = Some(index))
    }

    pub(crate) fn at_byte(self, offset: usize) -> Self {
        self.placed(&|place| place.byte = place.byte.or(Some(offset)))
    }

    pub(crate) fn at_line(self, number: usize) -> Self {
        self.placed(&|place| place.line = Some(number))
    }

    pub fn at_row(self, index: usize) -> Self {
        self.placed(&|place| place.row = Some(index))
    }

    pub fn in_field(self, owner: &'static str, field: Option<&'static str>) -> Self {
        self.placed(&|place| (place.owner, place.field) = (Some(owner), field))
    }

    #[cold]
    fn placed(mut self, set: &dyn Fn(&mut Location)) -> Self {
        set(&mut self.0.place);
        self.0.all.iter_mut().for_each(|each| set(&mut each.0.place));
        self
    }
}

/// Gathers violations into one [`Error`].
#[derive(Debug, Default)]
pub struct Violations(Vec<Error>);

impl Violations {
    /// Keeps the error, if the result is one.
    pub fn note<T>(&mut self, result: Result<T, Error>) {
        if let Err(error) = result {
            self.0.extend(error);
        }
    }

    /// `Ok` if nothing was noted.
    pub fn finish(self) -> Result<(), Error> {
        let Some(mut first) = self.0.first().cloned() else {
            return Ok(());
        };
        if self.0.len() > 1 {
            first.0.all = self.0;
        }
        Err(first)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for each in self {
            write!(f, "{separator}{}{}", each.0.place, each.0.message)?;
            separator = "\n";
        }
        Ok(())
    }
}

impl Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(row) = self.row {
            write!(f, "row {row}: ")?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        match (self.owner, self.field) {
            (Some(owner), Some(field)) => write!(f, "{owner}.{field}: ")?,
            (Some(owner), None) => write!(f, "{owner}: ")?,
            (None, _) => {}
        }
        match (self.item, self.byte) {
            (Some(item), Some(byte)) => write!(f, "item {item}, at byte {byte}: "),
            (Some(item), None) => write!(f, "item {item}: "),
            (None, Some(byte)) => write!(f, "at byte {byte}: "),
            (None, None) => Ok(()),
        }
    }
}

impl Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}({self})", self.0.kind)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::new(ErrorKind::Io(error.kind()), error)
    }
}

/// As [`Encode`](sqlx_core::Error::Encode), which is how a model's writes report it.
#[cfg(feature = "sqlx")]
impl From<Error> for sqlx_core::Error {
    fn from(error: Error) -> Self {
        Self::Encode(Box::new(error))
    }
}

impl<'a> IntoIterator for &'a Error {
    type Item = &'a Error;
    type IntoIter = std::slice::Iter<'a, Error>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl IntoIterator for Error {
    type Item = Self;
    type IntoIter = std::vec::IntoIter<Self>;

    fn into_iter(self) -> Self::IntoIter {
        if self.0.all.is_empty() { vec![self] } else { self.0.all }.into_iter()
    }
}

/// Shows the start of some data in quotes.
pub(crate) struct Excerpt<'a>(pub &'a str);

impl Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(EXCERPT_CHARS) {
            Some((end, _)) => write!(f, "{:?}…", self.0.split_at(end).0),
            None => write!(f, "{:?}", self.0),
        }
    }
}

/// Shows a figure with its unit: `1 item`, `2 items`.
pub(crate) struct Quantity(pub usize, pub &'static str);

impl Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}{}", self.0, self.1, if self.0 == 1 { "" } else { "s" })
    }
}
