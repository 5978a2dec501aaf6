//! Declaring a table, and reading the declaration of a live one.

use mpcol_core::native::Native;

use crate::ColumnType;
use crate::sql::Sql;

/// Declaring a table, and reading the declaration of a live one.
pub trait Tables {
    fn type_name(&self, required: &Requirements) -> String;

    /// A column's type and clauses, as a key that the database numbers.
    fn identity(&self, type_name: &str) -> String;

    /// What follows that column in the `PRIMARY KEY` clause.
    fn identity_in_key(&self) -> &'static str {
        ""
    }

    fn table_options(&self) -> &'static str {
        ""
    }

    /// The most characters or bytes that each of so many key columns can have.
    fn key_capacity(&self, _keys: usize, _is_text: bool) -> Option<usize> {
        None
    }

    /// The condition that a quoted text column has at most so many characters.
    fn text_check(&self, column: &str, max_len: usize) -> String {
        format!("char_length({column}) <= {max_len}")
    }

    /// Whether `length` gives the bytes of a text, and not its characters.
    fn has_length_in_bytes(&self) -> bool {
        false
    }

    /// Whether a primary key over columns of these types is too long for the database.
    fn is_too_long_for_key(&self, _types: &[LiveType]) -> bool {
        false
    }

    /// Whether a column that is computed from others may be declared `NOT NULL`.
    fn computes_not_null(&self) -> bool {
        true
    }

    /// The most bytes in a name, where the database cuts a longer one and does not refuse it.
    fn cuts_names_at(&self) -> Option<usize> {
        None
    }

    /// A query for the table's columns. Each row has these texts: the name, the declared type, the
    /// character set or NULL, and the words that apply of `nullable`, `default`, `numbered` (even
    /// if a value is written), `serial` (filled from a counter), `computed`, `stamped` (set to the time
    /// by each update), `invisible`, `strict` and `virtual`.
    fn columns(&self, table: &str) -> Sql;

    /// A query for SQL that holds the table's `CHECK`s. Each row has that, and the column that
    /// `VALUE` stands for in it or NULL.
    fn checks(&self, table: &str) -> Sql;

    /// A query for the unique indexes that cover every row, with a row for each of their columns in order:
    /// the index's name, the column's name or NULL, and what makes it take different texts for the
    /// same or NULL, and a text if the index is deferrable or else NULL.
    fn unique_indexes(&self, table: &str) -> Sql;

    /// A query for what can intercept a write. Each row has these texts: the kind (`trigger`, `rule`,
    /// `engine`, `complex view`, `parent` or `table`), the name, when it fires, and its source.
    fn write_rules(&self, table: &str) -> Sql;

    /// A query that has a row if the type exists, where types come with extensions.
    fn find_type(&self, _name: &str) -> Option<Sql> {
        None
    }

    /// What a declared type holds.
    fn parse_type(&self, declared: &str) -> LiveType;

    /// Whether sqlx reads and writes a plain field of type `wanted` in a column of type `live`.
    fn is_compatible(&self, wanted: ColumnType, live: ColumnType) -> bool;

    /// Whether sqlx's `Any` reads a column of this declared type, which is in lower case.
    fn is_known_to_any(&self, declared: &str) -> bool;

    /// The deepest nesting that a column of valid JSON takes, if it is less than mpcol's.
    fn json_levels(&self) -> Option<usize> {
        None
    }

    /// Whether a column keeps a value of another type than its own.
    fn mixes_types(&self) -> bool {
        false
    }

    /// Whether column names are the same in any letter case.
    fn ignores_case(&self) -> bool {
        true
    }
}

/// What a column has to hold.
#[derive(Clone, Copy, Debug)]
pub struct Requirements {
    pub column_type: ColumnType,
    /// The most characters or bytes, if there is a most.
    pub longest: Option<usize>,
    /// Whether to prefer a type that an index can cover.
    pub is_indexable: bool,
    pub is_key: bool,
    /// The database's own type that the codec takes.
    pub native: Option<Native>,
    /// The number of items in such a value, if it is fixed.
    pub items: Option<usize>,
    /// The number of an array's values that make one item.
    pub parts: usize,
}

impl Requirements {
    pub(crate) const fn of(column_type: ColumnType) -> Self {
        Self {
            column_type,
            longest: None,
            is_indexable: true,
            is_key: false,
            native: None,
            items: None,
            parts: 1,
        }
    }
}

/// What a live column holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LiveType {
    /// `None` for a type that mpcol does not know.
    pub column_type: Option<ColumnType>,
    pub is_array: bool,
    pub capacity: Option<Capacity>,
    pub quirk: Option<Quirk>,
    pub native: Option<LiveNative>,
}

/// A live vector or geometry. What is `None` is left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiveNative {
    Vector {
        is_half: bool,
        dimensions: Option<usize>,
    },
    /// The shape is in lower case, and empty for one that mpcol does not store.
    Geometry {
        shape: Option<&'static str>,
        srid: Option<u32>,
        is_geography: bool,
    },
}

impl LiveNative {
    pub(super) fn geometry(shape: &str, srid: &str, is_geography: bool) -> Self {
        let known = ["point", "linestring", "multipoint"].into_iter().find(|known| *known == shape);
        Self::Geometry {
            shape: known.or((!matches!(shape, "" | "geometry")).then_some("")),
            srid: srid.trim().parse().ok().filter(|srid| *srid != 0),
            is_geography,
        }
    }
}

/// The most that a column takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capacity {
    Characters(usize),
    Bytes(usize),
    /// Decimal digits, before the point and after it.
    Digits {
        whole: isize,
        fraction: isize,
    },
    /// The digits of a second's fraction.
    SecondDigits(usize),
}

/// A way in which a type treats its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// It takes a value of any type as it is.
    Untyped,
    /// It pads values to its length.
    Pads,
    /// It pads values to its length, and strips their trailing spaces.
    PadsAndStrips,
    /// It turns text that looks like a number into one.
    NumericAffinity,
    /// It keeps JSON in a binary form, whose parser may round floats.
    RoundsFloats,
    /// It keeps JSON's meaning, and not its text.
    NormalizesJson,
    /// It takes no negative number.
    Unsigned,
    /// It takes only the instants that a 32-bit Unix time has.
    UnixTime,
    /// It takes one of the names in its declaration.
    OneOf,
    /// It takes some of the names in its declaration, with commas between them.
    SomeOf,
    /// It takes plain well-known binary as a geometry.
    TakesWkb,
}

impl LiveType {
    /// The most characters or bytes in a text or a blob, which is `usize::MAX` if there is no most.
    pub(crate) fn length(self) -> Option<usize> {
        match (self.column_type?, self.capacity) {
            (_, Some(Capacity::Characters(length) | Capacity::Bytes(length))) => Some(length),
            (ColumnType::Text | ColumnType::Binary, _) => Some(usize::MAX),
            _ => None,
        }
    }

    pub(super) fn of(column_type: ColumnType) -> Self {
        Self { column_type: Some(column_type), ..Self::default() }
    }

    pub(super) fn native(native: LiveNative) -> Self {
        Self { native: Some(native), ..Self::default() }
    }

    pub(super) fn integer(bits: u8, signed: bool) -> Self {
        Self::of(ColumnType::Integer { bits, signed })
    }

    pub(super) fn holding(self, capacity: Option<Capacity>) -> Self {
        Self { capacity, ..self }
    }

    pub(super) fn with(self, quirk: Quirk) -> Self {
        Self { quirk: Some(quirk), ..self }
    }
}

/// The first word of a declared type, and the two numbers in its brackets.
pub(super) fn name_and_numbers(declared: &str) -> (&str, Option<usize>, Option<isize>) {
    let name = declared.split([' ', '(', '[']).next().unwrap_or_default();
    let inside = declared.split(['(', ')']).nth(1).unwrap_or_default();
    let (first, second) = inside.split_once(',').unwrap_or((inside, ""));
    (name, first.trim().parse().ok(), second.trim().parse().ok())
}

impl Capacity {
    pub(super) fn digits(precision: usize, scale: Option<isize>) -> Self {
        let fraction = scale.unwrap_or_default();
        Self::Digits { whole: precision.cast_signed() - fraction, fraction }
    }
}
