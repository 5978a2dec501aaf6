//! [`Error`], the only error type of mpcol, and its helpers.

use std::fmt::{self, Debug, Display};

/// The maximum number of characters of the data that an error message quotes.
const EXCERPT_CHARS: usize = 32;

/// The error for a value that mpcol refuses to write, or cannot read.
///
/// Its `Display` text says where the problem is, what is wrong and how to fix it. Nothing is lost
/// when sqlx keeps only the text of an error. For example:
///
/// ```text
/// Post.tags: the value has 4 items, but max_items is 3; remove items, or raise the limit
/// ```
///
/// One `Error` can hold several problems, such as all the invalid fields that `validate` found. Use
/// [`iter`](Self::iter) to visit each problem. The other methods describe only the first problem.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<ErrorDetails>);

#[derive(Clone, PartialEq, Eq)]
struct ErrorDetails {
    kind: ErrorKind,
    message: String,
    location: Location,
    /// The limit that the value violates, followed by the value's actual length or number of items.
    limit_and_actual: Option<[usize; 2]>,
    /// Whether the only problem is that the value is NULL, or a format's null such as JSON `null`.
    is_null: bool,
    /// All violations, including the first. It is empty if there is only one violation.
    violations: Vec<Error>,
}

/// Where an error happened. `Display` writes it as the prefix of the message.
#[derive(Clone, Default, PartialEq, Eq)]
struct Location {
    row: Option<usize>,
    line: Option<usize>,
    owner: Option<&'static str>,
    field: Option<&'static str>,
    item: Option<usize>,
    byte: Option<usize>,
}

/// The kind of problem that an [`Error`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The value is larger than `max_len`, the decompression limit or the server's packet size.
    TooLong,
    /// The value has fewer items than `min_items`.
    TooFewItems,
    /// The value has more items than `max_items`.
    TooManyItems,
    /// Reading the value back would not return an equal value, so mpcol refused to write it.
    Lossy,
    /// The stored value is not in the codec's format.
    Malformed,
    /// The stored value is corrupt. For example, its checksum does not match its content.
    Damaged,
    /// The stored value has a version number that the Rust type cannot read.
    UnknownVersion,
    /// The column has the wrong SQL type, or it holds a NULL that the Rust type cannot represent.
    WrongType,
    /// A file could not be read or written.
    Io(std::io::ErrorKind),
    /// Your own codec or conversion returned an error.
    Custom,
    /// Your `validate` function refused the value. The message is the error that it returned.
    Invalid,
}

impl Error {
    /// Creates an error to return from your own [`ColumnCodec`](crate::codec::ColumnCodec).
    ///
    /// mpcol adds the names of the type and the field, so the message does not need them.
    pub fn custom(message: impl Display) -> Self {
        Self::new(ErrorKind::Custom, message)
    }

    /// Returns the kind of problem.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns the text that says what is wrong and how to fix it.
    ///
    /// Unlike the `Display` text, it does not begin with the row, the field or the item.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Returns the limit that the value violates, if the error is about a limit.
    ///
    /// The limit is a length or a number of items. For example, it is 3 for `max_items = 3`.
    pub fn limit(&self) -> Option<usize> {
        self.0.limit_and_actual.map(|[limit, _]| limit)
    }

    /// Returns the actual length or number of items of a value that violates a limit.
    ///
    /// The unit is the unit of [`limit`](Self::limit).
    pub fn actual(&self) -> Option<usize> {
        self.0.limit_and_actual.map(|[_, actual]| actual)
    }

    /// Returns the name of the field that has the problem, if the value is a field of a struct.
    pub fn field(&self) -> Option<&'static str> {
        self.0.location.field
    }

    /// Returns the index of the list item that has the problem, if there is one. The first is 0.
    pub fn item(&self) -> Option<usize> {
        self.0.location.item
    }

    /// Returns the index of the row that has the problem, in a write of many rows. The first is 0.
    pub fn row(&self) -> Option<usize> {
        self.0.location.row
    }

    /// Returns the number of the line that has the problem, in a fixed-width file. The first is 1.
    pub fn line(&self) -> Option<usize> {
        self.0.location.line
    }

    /// Returns an iterator over the problems, with a separate `Error` for each.
    ///
    /// There is always at least one problem.
    pub fn iter(&self) -> std::slice::Iter<'_, Self> {
        match self.0.violations.as_slice() {
            [] => std::slice::from_ref(self).iter(),
            violations => violations.iter(),
        }
    }
}

#[doc(hidden)]
impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = message.to_string();
        let location = Location::default();
        let violations = Vec::new();
        Self(Box::new(ErrorDetails {
            kind,
            message,
            location,
            limit_and_actual: None,
            is_null: false,
            violations,
        }))
    }

    pub fn with_limit(mut self, limit: usize, actual: usize) -> Self {
        self.0.limit_and_actual = Some([limit, actual]);
        self
    }

    pub(crate) fn lossy(message: impl Display) -> Self {
        Self::new(ErrorKind::Lossy, message)
    }

    pub(crate) fn malformed(message: impl Display) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    pub(crate) fn damaged(cause: impl Display) -> Self {
        let fix = "restore it from a backup, and check that the column does not truncate or pad it";
        Self::new(ErrorKind::Damaged, format_args!("the value is damaged: {cause}; {fix}"))
    }

    /// Returns the error for a stored value that is its format's null, such as JSON `null`. `name`
    /// is what the message calls that null.
    pub(crate) fn null(name: &str) -> Self {
        Self::null_because(format_args!("the column holds {name}"))
    }

    /// Returns an error for which `is_null` is true. Its message begins with `problem`.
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

    /// Appends a remark to the message, in parentheses.
    pub(crate) fn with_note(mut self, note: impl Display) -> Self {
        self.0.message = format!("{} ({note})", self.0.message);
        self
    }

    pub fn at_item(self, index: usize) -> Self {
        self.update_location(&|location| location.item = Some(index))
    }

    /// Sets the byte offset, unless the error already has an offset.
    pub(crate) fn at_byte(self, offset: usize) -> Self {
        self.update_location(&|location| location.byte = location.byte.or(Some(offset)))
    }

    pub(crate) fn at_line(self, number: usize) -> Self {
        self.update_location(&|location| location.line = Some(number))
    }

    pub fn at_row(self, index: usize) -> Self {
        self.update_location(&|location| location.row = Some(index))
    }

    pub fn in_field(self, owner: &'static str, field: Option<&'static str>) -> Self {
        self.update_location(&|location| {
            location.owner = Some(owner);
            location.field = field;
        })
    }

    /// Applies `set` to the location of this error and of every violation in it.
    #[cold]
    fn update_location(mut self, set: &dyn Fn(&mut Location)) -> Self {
        set(&mut self.0.location);
        self.0.violations.iter_mut().for_each(|violation| set(&mut violation.0.location));
        self
    }
}

/// Collects violations into one [`Error`].
#[derive(Debug, Default)]
pub struct Violations(Vec<Error>);

impl Violations {
    /// Records the error, if `result` is an `Err`.
    pub fn record<T>(&mut self, result: Result<T, Error>) {
        if let Err(error) = result {
            self.0.extend(error);
        }
    }

    /// Returns one error with all recorded violations, or `Ok` if there are none.
    pub fn finish(self) -> Result<(), Error> {
        let Some(mut first) = self.0.first().cloned() else {
            return Ok(());
        };
        if self.0.len() > 1 {
            first.0.violations = self.0;
        }
        Err(first)
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for violation in self {
            write!(f, "{separator}{}{}", violation.0.location, violation.0.message)?;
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

/// Wraps the error in [`Encode`](sqlx_core::Error::Encode), as the write methods of a model do.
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
        if self.0.violations.is_empty() { vec![self] } else { self.0.violations }.into_iter()
    }
}

/// Displays a text in quotes, truncated to `EXCERPT_CHARS` characters.
pub(crate) struct Excerpt<'a>(pub &'a str);

impl Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(EXCERPT_CHARS) {
            Some((end, _)) => write!(f, "{:?}…", self.0.split_at(end).0),
            None => write!(f, "{:?}", self.0),
        }
    }
}

/// Displays a number with its unit: `1 item`, `2 items`.
pub(crate) struct Quantity(pub usize, pub &'static str);

impl Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}{}", self.0, self.1, if self.0 == 1 { "" } else { "s" })
    }
}
