//! The part of a dialect that creates tables and reads the database's catalog.

use mpcol_core::native::Native;

use crate::ColumnType;
use crate::sql::Sql;

/// A database's SQL types, its DDL, and its queries for the definition of a live table.
pub trait Tables {
    /// Returns the SQL type to declare for a column with these requirements.
    fn type_name(&self, required: &Requirements) -> String;

    /// Returns the SQL type and the clauses of an auto-increment key column.
    fn identity(&self, type_name: &str) -> String;

    /// Returns the SQL after an auto-increment column's name in the `PRIMARY KEY` clause.
    fn identity_in_key(&self) -> &'static str {
        ""
    }

    fn table_options(&self) -> &'static str {
        ""
    }

    /// Returns the maximum length of each key column, if `keys` columns share the database's limit
    /// for a key. The length is in characters for a text, and in bytes otherwise.
    fn key_capacity(&self, _keys: usize, _is_text: bool) -> Option<usize> {
        None
    }

    /// Returns the `CHECK` condition that limits a text column to `max_len` characters. `column` is
    /// already quoted.
    fn text_check(&self, column: &str, max_len: usize) -> String {
        format!("char_length({column}) <= {max_len}")
    }

    /// Returns whether SQL's `length` counts the bytes of a text instead of its characters.
    fn has_length_in_bytes(&self) -> bool {
        false
    }

    /// Returns whether a primary key over columns of these SQL types is too long for the database.
    fn is_too_long_for_key(&self, _types: &[LiveType]) -> bool {
        false
    }

    /// Returns whether a column that is computed from other columns may be declared `NOT NULL`.
    fn allows_computed_not_null(&self) -> bool {
        true
    }

    /// Returns the maximum length of a name in bytes, if the database silently truncates longer
    /// names.
    fn max_name_len(&self) -> Option<usize> {
        None
    }

    /// Returns a query with one row for each column of the table. A row has four texts: the name,
    /// the declared SQL type, the character set or NULL, and flags with spaces between them:
    ///
    /// - `nullable`, `default`, `computed` and `invisible` describe the column's declaration.
    /// - `serial`: a counter fills the column.
    /// - `numbered`: the database may number the column even if a value is written.
    /// - `stamped`: each update sets the column to the current time.
    /// - `strict` and `virtual`: the column is in a SQLite table of that kind.
    fn columns(&self, table: &str) -> Sql;

    /// Returns a query for the table's `CHECK` constraints. A row has two texts: SQL that contains
    /// constraints, and the column that `VALUE` refers to in that SQL, or NULL.
    fn checks(&self, table: &str) -> Sql;

    /// Returns a query for the unique indexes that are not partial. It has one row for each column
    /// of an index, in the index's order. A row has four texts:
    ///
    /// - the name of the index;
    /// - the name of the column, or NULL for an expression;
    /// - the reason why the index treats different texts as equal, such as a collation, or NULL;
    /// - any text if the index is deferrable, or NULL.
    fn unique_indexes(&self, table: &str) -> Sql;

    /// Returns a query for everything that can intercept a write. A row has four texts: the kind
    /// (`trigger`, `rule`, `engine`, `complex view`, `parent` or `table`), the name, when it fires,
    /// and its source code.
    fn write_rules(&self, table: &str) -> Sql;

    /// Returns a query that has a row if the SQL type exists, on databases where extensions add
    /// types.
    fn find_type(&self, _name: &str) -> Option<Sql> {
        None
    }

    /// Parses a declared SQL type, such as `varchar(20)`.
    fn parse_type(&self, declared: &str) -> LiveType;

    /// Returns whether sqlx can read and write a plain field of type `wanted` in a column of type
    /// `live`.
    fn is_compatible(&self, wanted: ColumnType, live: ColumnType) -> bool;

    /// Returns whether sqlx's `Any` can read a column of this SQL type. `declared` is in lower
    /// case.
    fn is_known_to_any(&self, declared: &str) -> bool;

    /// Returns the maximum nesting depth that a JSON column accepts, if it is less than mpcol's.
    fn max_json_depth(&self) -> Option<usize> {
        None
    }

    /// Returns whether a column can store a value whose type differs from the column's SQL type.
    fn has_dynamic_typing(&self) -> bool {
        false
    }

    /// Returns whether column names are case-insensitive.
    fn ignores_case(&self) -> bool {
        true
    }
}

/// What a column must be able to store. [`Tables::type_name`] chooses the SQL type from this.
#[derive(Clone, Copy, Debug)]
pub struct Requirements {
    pub column_type: ColumnType,
    /// The maximum length in characters or bytes, if there is a limit.
    pub max_len: Option<usize>,
    /// Whether to prefer a type that an index can cover, such as `VARCHAR(n)` over `TEXT`.
    /// `create_table` sets it for the first 16 columns that have a length limit.
    pub is_indexable: bool,
    pub is_key: bool,
    /// The native type in which the codec stores values on this database, if any.
    pub native: Option<Native>,
    /// The number of items in a value of the native type, if that number is fixed.
    pub items: Option<usize>,
    /// The number of parts in one item of an array.
    pub parts: usize,
}

impl Requirements {
    pub(crate) const fn of(column_type: ColumnType) -> Self {
        Self {
            column_type,
            max_len: None,
            is_indexable: true,
            is_key: false,
            native: None,
            items: None,
            parts: 1,
        }
    }
}

/// The SQL type of a column in a live table, as parsed from its declaration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LiveType {
    /// `None` for a type that mpcol does not know.
    pub column_type: Option<ColumnType>,
    pub is_array: bool,
    pub capacity: Option<Capacity>,
    pub quirk: Option<Quirk>,
    pub native: Option<LiveNative>,
}

/// The vector or geometry type of a live column. A field is `None` if the column does not restrict
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LiveNative {
    Vector {
        is_half: bool,
        dimensions: Option<usize>,
    },
    /// `shape` is in lower case. It is empty for a kind of geometry that mpcol does not store.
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

/// The maximum size or precision that a column accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Capacity {
    Characters(usize),
    Bytes(usize),
    /// The number of decimal digits before the point and after it.
    Digits {
        whole: isize,
        fraction: isize,
    },
    /// The number of digits in the fraction of a second.
    SecondDigits(usize),
}

/// A way in which an SQL type changes or restricts its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// The column stores a value of any type unchanged.
    Untyped,
    /// The column pads values to its length.
    Pads,
    /// The column pads values to its length, and strips trailing spaces when they are read.
    PadsAndStrips,
    /// The column converts text that looks like a number into a number.
    NumericAffinity,
    /// The column stores JSON in a binary form, and its parser may round floats.
    RoundsFloats,
    /// The column keeps the meaning of JSON but not its exact text.
    NormalizesJson,
    /// The column refuses negative numbers.
    Unsigned,
    /// The column accepts only instants in the range of a 32-bit Unix time.
    UnixTime,
    /// The column accepts one of the names in its declaration, as MySQL's `ENUM` does.
    Enum,
    /// The column accepts a comma-separated list of the names in its declaration, as MySQL's `SET`
    /// does.
    Set,
    /// The column accepts plain well-known binary (WKB) as a geometry.
    AcceptsWkb,
}

impl LiveType {
    /// Returns the maximum length of a text or a blob in characters or bytes, or `usize::MAX` if
    /// there is no limit. Returns `None` for other SQL types.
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

    pub(super) fn with_capacity(self, capacity: Option<Capacity>) -> Self {
        Self { capacity, ..self }
    }

    pub(super) fn with(self, quirk: Quirk) -> Self {
        Self { quirk: Some(quirk), ..self }
    }
}

/// Returns the first word of a declared SQL type, and the numbers in its parentheses. For
/// `decimal(10, 2)` it returns `("decimal", Some(10), Some(2))`.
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
