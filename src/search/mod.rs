//! SQL expressions that search an encoded column, with the result that Rust would compute from the
//! decoded value.
//!
//! A method of [`Field`], such as `contains`, encodes its argument and returns a [`Search`]. The
//! traits in `ability.rs` decide at compile time which codec allows which method. When
//! [`Search::push_to`] knows the database, `render.rs` has the codec and its format write the SQL.

pub(crate) mod ability;
#[cfg(feature = "json")]
mod array;
mod bytes;
mod column;
mod delimited;
mod flags;
mod format;
mod item;
mod items;
#[cfg(feature = "json")]
mod json;
mod multipart;
pub mod opaque;
mod plain;
mod render;

use mpcol_core::list::Items;
use mpcol_core::native::Target;
use mpcol_core::pipeline::{Padding, Spec};
use mpcol_core::stored::{Kind, Value};
use sqlx::QueryBuilder;

use self::ability::{Comparable, Contains, CountsItems, HasFormat, HasParts, Searchable};
use self::column::{NullLike, SearchColumn};
use self::format::SearchFormat;
pub use self::multipart::create_part_function;
use self::render::Operation;
use crate::model::generated::storage::{FieldStorage, unknown_storage};
use crate::{ColumnInfo, Error, ErrorKind, Field, StaticDriver};

/// An SQL expression about one column, made by a method of [`Field`].
///
/// The expression is in parentheses, so it can appear after `NOT`, beside `OR`, or in `SELECT` and
/// `ORDER BY`. The column's name is qualified with its table, and every value is bound.
///
/// See [Searching](crate::guide::searching) for an example and for indexes.
///
/// # Rows that a search can miss
///
/// Another program may write a value differently than mpcol does. A search misses or miscounts the
/// following rows, until [`rewrite_rows`](crate::rows::Rows::rewrite_rows) has converted them. It
/// does not convert a faulty row, such as one with an unknown field.
///
/// - **`equals` under `delimited`, with none of `trim`, `skip_empty`, `wrap` and `pad`,** looks up
///   exact texts in an index. It misses a row that differs in anything but quotes. It also misses a
///   row of more than six values in which only some values have unnecessary quotes. To find such
///   rows in a list of numbers or names, add `trim`.
/// - **Any search under `delimited`** misses another text form of a float, a date or a `display`
///   type. It also misses another form of a name or a UUID that is one field of a struct.
/// - **Any search under `json`** misses serde's aliases, and a single `item` that is stored with
///   brackets where mpcol writes none, or the reverse. It misses another form of a UUID, except in
///   `contains…` without `jsonb`.
/// - **`equals` under `json`** is exact for a list of integers, and for a list of strings that do
///   not look like JSON. In any other value, it misses a missing or unknown field, and a set in
///   another order. MariaDB, and SQLite in object keys, match escapes only if every non-ASCII
///   character is escaped, as `\u00e9` or as `\u00E9`. If the value has a float zero or an integer
///   beyond `i64`, only the spacing may differ, so MySQL's `JSON` type, which reorders keys, can
///   hide it.
/// - **Any search under `array`** misses an enum's aliases and letter case on PostgreSQL. On other
///   databases it misses what `equals` misses under `json`, a literal such as `{a,b}`, and other
///   forms of a number, a boolean or a date.
/// - **`equals` under `multipart`, `xml`, `wkb` and `bytes`** misses the older `multipart` format, a
///   map or a set in another order, an XML declaration or indentation, big-endian order, an SRID,
///   and other padding.
/// - **`count` and `equals`** do not ignore repeats in a set of structs, or in a set under `bytes`.
///
/// # Limits
///
/// - `equals` under `json` needs serde to write equal values identically. It does not for
///   `Decimal`s of different scales, or for one instant at different offsets. In a
///   `serde_json::Value`, `1` may match `1.0`. MySQL may match floats that differ in the last digit.
/// - On MariaDB, `count` under `json` is NULL for more than 31 levels of nesting.
/// - On MySQL, a `delimited` or `json` value of about 200 KB can exceed `regexp_time_limit`. The
///   query then fails, so raise that setting. `part` uses no regular expression on current rows.
/// - With `jsonb` on PostgreSQL, `contains_any` compares each matching row with the items one by
///   one, because its index requires that form.
/// - If a constant names a `sep` of several characters, the compiler cannot see it, and
///   [`push_to`](Self::push_to) returns the error instead.
#[derive(Clone, Debug)]
#[must_use = "an expression does nothing until `push_to` adds it to a query"]
pub struct Search {
    column: ColumnInfo,
    alias: Option<String>,
    /// The codec's [`HasFormat::format`].
    format: fn(&SearchColumn<'_>) -> &'static dyn SearchFormat,
    portable: EncodedSearch,
    /// The search encoded for PostgreSQL, if the column has a native type there.
    native: Option<EncodedSearch>,
}

/// A search whose values are encoded, either portably or for a native type.
#[derive(Clone, Debug)]
struct EncodedSearch {
    /// The null-like values that are read as a different value, such as the default. Each comes
    /// with the stored form of that value.
    null_likes: Vec<(NullLike, Value)>,
    operation: Result<Operation, Error>,
}

impl Search {
    /// Qualifies the column with an alias of its table, such as `c` in `FROM curves AS c`.
    pub fn of(self, alias: impl Into<String>) -> Self {
        Self { alias: Some(alias.into()), ..self }
    }

    /// Adds the expression to a query. After an error the query is unchanged.
    pub fn push_to<DB: StaticDriver>(&self, query: &mut QueryBuilder<DB>) -> Result<(), Error> {
        let native = self.native.as_ref().filter(|_| DB::TARGET == Target::Postgres);
        let EncodedSearch { null_likes, operation } = native.unwrap_or(&self.portable);
        let operation =
            operation.as_ref().map_err(|error| self.column.spec.locate(error.clone()))?;
        let column = SearchColumn::new(
            DB::DIALECT,
            DB::TARGET,
            &self.column,
            self.alias.as_deref(),
            null_likes,
        );
        let expression = render::expression((self.format)(&column), &column, operation);
        expression.map_err(|error| self.column.spec.locate(error))?.push_to(query);
        Ok(())
    }
}

/// Returns `None` instead of an error that means that the column cannot store the value.
fn if_storable<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::Lossy | ErrorKind::TooLong) => Ok(None),
        result => result.map(Some),
    }
}

/// Returns the spec with which a searched value is encoded.
///
/// Limits and validation are off, because rows that are older than a limit may exceed it. Text is
/// not padded: the database may have changed the padding, so the SQL strips it. `or_default` is
/// off, because null-like values are handled separately.
fn comparison_spec(spec: &Spec) -> Spec {
    let mut relaxed = Spec { validates: false, ..*spec };
    let options = &mut relaxed.options;
    options.min_items = None;
    options.max_items = None;
    options.or_default = false;
    if spec.padding().is_none() || spec.stored() == Kind::Text {
        options.max_len = None;
        options.pad = false;
    } else if let Some(Padding::Fill { .. }) = spec.padding() {
        options.trim = false;
    }
    relaxed
}

/// The search methods. If SQL cannot compute a method's result exactly for the column, the call
/// does not compile.
impl<T, R: FieldStorage<T>> Field<T, R> {
    /// Builds a search in a column with the codec `C`. `operation` receives the spec with which it
    /// must encode values.
    fn build_search<C: HasFormat>(
        &self,
        operation: impl Fn(&Spec) -> Result<Operation, Error>,
    ) -> Search {
        let encode_for = |target| {
            let relaxed = comparison_spec(&self.info.spec).for_target(target);
            let known = if self.info.is_generic_unknown {
                Err(unknown_storage())
            } else {
                self.info.check_storage_is_known()
            };
            EncodedSearch {
                null_likes: self.null_likes(&relaxed),
                operation: known.and_then(|()| operation(&relaxed)),
            }
        };
        let native =
            self.info.spec.native_in(Target::Postgres).map(|_| encode_for(Target::Postgres));
        Search {
            column: self.info,
            alias: None,
            format: C::format,
            portable: encode_for(Target::Portable),
            native,
        }
    }

    /// Finds out what each null-like value is read as by decoding it, so that the rules of
    /// `or_default` and `Option` are not repeated here.
    fn null_likes(&self, relaxed: &Spec) -> Vec<(NullLike, Value)> {
        let spec = &Spec { is_quiet: true, ..self.info.spec };
        let read_as = |null_like: NullLike| {
            let value = self.storage.load_with(spec, null_like.raw()).ok()?;
            let stored = self.storage.store_with(relaxed, &value).ok()?;
            (stored.as_raw() != null_like.raw()).then_some((null_like, stored))
        };
        NullLike::all_for(&self.info, relaxed.target).filter_map(read_as).collect()
    }

    /// Tests whether the column equals `value`. Floats are compared as they are stored: `-0.0` is
    /// not `0.0`, and a NaN equals itself.
    ///
    /// Equal `Decimal`s can be stored differently, and so can equal instants at different offsets.
    /// For a list of such items, `cargo build` reports an error, although `cargo check` does not:
    ///
    /// ```compile_fail,E0080
    /// # use mpcol::Model;
    /// #[derive(Model)]
    /// struct Offer {
    ///     #[column(codec = "delimited")]
    ///     prices: Vec<rust_decimal::Decimal>,
    /// }
    /// let _ = Offer::COLUMNS.prices.equals(&vec![]);
    /// ```
    pub fn equals<V>(&self, value: &T) -> Search
    where
        R: Searchable<V, Codec: Comparable<V>>,
    {
        const {
            assert!(
                R::Codec::IS_CANONICAL,
                "SQL cannot answer `equals` exactly for this column, since equal values of its \
                 items can be stored differently",
            );
        }
        self.build_search::<R::Codec>(|spec| {
            if_storable(self.storage.store_with(spec, value)).map(Operation::Equals)
        })
    }

    /// Tests whether the list or the set of flags contains `item`. For a list of `String`, you can
    /// pass a `&str`. For a list of `Option`s, pass an `Option` or the value inside it.
    pub fn contains<V, Q: ?Sized>(&self, item: &Q) -> Search
    where
        R: Searchable<V, Codec: Contains<V, Q>>,
    {
        self.search_for_items([item].into_iter(), true)
    }

    /// Tests whether the list or the set of flags contains at least one of `items`.
    pub fn contains_any<V, L: Items + ?Sized>(&self, items: &L) -> Search
    where
        R: Searchable<V, Codec: Contains<V, L::Item>>,
    {
        self.search_for_items(items.items(), false)
    }

    /// Tests whether the list or the set of flags contains all of `items`.
    pub fn contains_all<V, L: Items + ?Sized>(&self, items: &L) -> Search
    where
        R: Searchable<V, Codec: Contains<V, L::Item>>,
    {
        self.search_for_items(items.items(), true)
    }

    fn search_for_items<'a, V, Q: ?Sized + 'a>(
        &self,
        items: impl Iterator<Item = &'a Q>,
        needs_all: bool,
    ) -> Search
    where
        R: Searchable<V, Codec: Contains<V, Q>>,
    {
        let items = items.map(|item| if_storable(R::Codec::needle(&self.info.spec.shape, item)));
        let operation = items.collect::<Result<_, _>>().map(|items| Operation::Contains {
            items,
            needs_all,
            to_sql: R::Codec::contains_sql,
        });
        self.build_search::<R::Codec>(|_| operation.clone())
    }

    /// Selects the number of items, as an `i64`. The result is NULL if the field is `None`.
    pub fn count<V>(&self) -> Search
    where
        R: Searchable<V, Codec: CountsItems<V>>,
    {
        self.build_search::<R::Codec>(|_| Ok(Operation::Count { to_sql: R::Codec::count_sql }))
    }

    /// Selects the text under `key` in a `multipart` column, or NULL if the key is missing.
    pub fn part<V>(&self, key: impl AsRef<str>) -> Search
    where
        R: Searchable<V, Codec: HasParts>,
    {
        self.build_search::<R::Codec>(|_| {
            Ok(Operation::Part { key: key.as_ref().into(), or_first: false })
        })
    }

    /// Selects the text under `key` in a `multipart` column, or the first text if the key is
    /// missing. The result is NULL if there are no texts.
    pub fn part_or_first<V>(&self, key: impl AsRef<str>) -> Search
    where
        R: Searchable<V, Codec: HasParts>,
    {
        self.build_search::<R::Codec>(|_| {
            Ok(Operation::Part { key: key.as_ref().into(), or_first: true })
        })
    }
}
