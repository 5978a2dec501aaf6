//! The [`Model`] trait: a struct that is one row of a table, and whose fields are ordinary Rust
//! types.

mod field;
pub(crate) mod generated;
pub(crate) mod read;
pub(crate) mod schema;
pub(crate) mod write;

use mpcol_core::Violations;
use mpcol_core::native::{Native, Scalar, Target};
use sqlx::Acquire;

pub use self::field::{ColumnInfo, Field};
use self::generated::rules;
pub use self::schema::check::Mismatch;
use self::schema::definition::ColumnDefinition;
use self::schema::{check, create};
use self::write::bind::Binder;
use self::write::column_set::ColumnSet;
use self::write::{InsertKind, bulk, returning};
use crate::database::Dialect;
use crate::database::driver::BoxFuture;
use crate::{Driver, Error, StaticDriver};

/// A struct that is one row of a table. Derive it instead of `sqlx::FromRow`.
///
/// In each method, `db` is `&pool`, `&mut connection` or `&mut *transaction`, for any driver. If
/// mpcol refuses a value, the method returns an [`Error`] inside `sqlx::Error::Encode`, and nothing
/// is written.
// The futures are boxed. An `async fn` would not be `Send` inside `tokio::spawn`, and with
// `impl Future` a bound that fails would be reported three times.
pub trait Model: Sized {
    /// The type of [`COLUMNS`](Self::COLUMNS).
    type Columns;

    /// A struct with a [`Field`] for each column, named like the model's field:
    /// `Post::COLUMNS.tags`.
    const COLUMNS: Self::Columns;

    /// The columns, in the order of the fields. A flattened field is replaced by its model's
    /// columns.
    const SCHEMA: &'static [ColumnInfo];

    /// The table's name, with its schema if it has one.
    const TABLE: &'static str;

    #[doc(hidden)]
    fn collect_violations(&self, violations: &mut Violations);

    /// Checks whether this row can be written, without using a database. The error lists every
    /// violation.
    fn validate(&self) -> Result<(), Error> {
        let mut violations = Violations::default();
        self.collect_violations(&mut violations);
        violations.finish()
    }

    /// Returns the arguments that [`insert`](Self::insert) binds, in the order of the fields. Use
    /// them with `sqlx::query_with` to write your own SQL.
    fn arguments<'q, DB: Driver>(&'q self) -> sqlx::Result<DB::Arguments>
    where
        Self: Writable<'q, DB>,
    {
        Ok(Binder::of(self, &[ColumnSet::Insert])?.arguments)
    }

    /// Inserts the row, without its `generated` fields.
    fn insert<'q, 'c: 'f, 'f, A>(&'q self, db: A) -> BoxFuture<'f, QueryResult<'c, A>>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database>,
    {
        let bound = Binder::of(self, &[ColumnSet::Insert]);
        Box::pin(write::insert(db, Table::for_writing::<Self, A::Database>(), bound))
    }

    /// Inserts the row, and returns the integer key that the database generated for it.
    ///
    /// If the key is not `generated` and several other integer fields are, it returns the
    /// auto-incremented one.
    fn insert_returning_id<'q, 'c: 'f, 'f, A>(&'q self, db: A) -> BoxFuture<'f, i64>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + GeneratedKey,
    {
        let key = const { rules::generated_key(Self::SCHEMA) };
        let bound = Binder::of(self, &[ColumnSet::Insert]);
        Box::pin(returning::insert_returning_id(
            db,
            Table::for_writing::<Self, A::Database>(),
            bound,
            key,
        ))
    }

    /// Updates the row that has this row's `primary_key`. It writes all other fields, except
    /// `generated` ones.
    fn update<'q, 'c: 'f, 'f, A>(&'q self, db: A) -> BoxFuture<'f, QueryResult<'c, A>>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + PrimaryKey,
    {
        const { rules::check_keyed(Self::SCHEMA) };
        let bound = Binder::of(self, &[ColumnSet::Set, ColumnSet::Key]);
        Box::pin(write::update(db, Table::for_writing::<Self, A::Database>(), bound))
    }

    /// Inserts all of the rows, or none if one fails. Returns the number of rows.
    ///
    /// The rows are encoded and sent in batches, so memory use does not grow with their number.
    /// Inside your own transaction, a failure or a dropped future undoes only these rows. If a row
    /// is refused, the error has the row's index, counted from 0.
    fn insert_many<'q: 'f, 'c: 'f, 'f, A>(rows: &'q [Self], db: A) -> BoxFuture<'f, u64>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + Sync,
    {
        Box::pin(bulk::write_many(
            db,
            Table::for_writing::<Self, A::Database>(),
            rows,
            InsertKind::Insert,
        ))
    }

    /// Creates the table if it does not exist. The SQL types and `CHECK` constraints follow from
    /// the fields' types and limits.
    fn create_table<'c: 'f, 'f, A>(db: A) -> BoxFuture<'f, ()>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Declare<A::Database>,
    {
        const { rules::check_declarable(Self::SCHEMA) };
        Box::pin(create::execute(db, Self::TABLE, Self::declared_columns()))
    }

    /// Returns the statement that [`create_table`](Self::create_table) runs, for use in a migration
    /// file.
    fn create_table_sql<DB: StaticDriver>() -> String
    where
        Self: Declare<DB>,
    {
        const { rules::check_declarable(Self::SCHEMA) };
        create::statement::<DB>(DB::DIALECT, Self::TABLE, &Self::declared_columns())
    }

    /// Compares the table in the database with this model. Returns a [`Mismatch`] for each way in
    /// which the table could lose or misread data. It changes nothing.
    fn check_table<'c: 'f, 'f, A>(db: A) -> BoxFuture<'f, Vec<Mismatch>>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
    {
        Box::pin(check::execute(db, Table::of::<Self, A::Database>()))
    }
}

type QueryResult<'c, A> = <<A as Acquire<'c>>::Database as sqlx::Database>::QueryResult;

/// A [`Model`] whose fields can all be bound on `DB`. The derive implements it. Use it as a bound
/// in generic code.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be a model that can be written",
    label = "needs `Writable`",
    note = "in generic code, add the bound `{Self}: for<'q> mpcol::Writable<'q, DB>` for your database; \
            `mpcol::bounds` lists the bounds of each call",
    note = "a struct needs `#[derive(mpcol::Model)]`, in place of `sqlx::FromRow`"
)]
pub trait Writable<'q, DB: Driver>: Model {
    #[doc(hidden)]
    fn bind_fields(&'q self, binder: &mut Binder<DB>);
}

/// A [`Model`] whose fields all have a known SQL type on `DB`, so that its table can be created.
/// The derive implements it. Use it as a bound in generic code.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be a model whose table can be created",
    label = "needs `Declare`",
    note = "in generic code, add the bound `{Self}: mpcol::Declare<DB>` for your database",
    note = "a struct needs `#[derive(mpcol::Model)]`, in place of `sqlx::FromRow`"
)]
pub trait Declare<DB>: Model {
    /// Returns `SCHEMA` with the SQL types of generic fields added. A constant cannot look those
    /// up.
    #[doc(hidden)]
    fn declared_columns() -> Vec<ColumnInfo> {
        Self::SCHEMA.to_vec()
    }
}

/// A model with a `primary_key`.
#[diagnostic::on_unimplemented(
    message = "`update` needs a primary key to find the row, and `{Self}` has none",
    label = "put `#[column(primary_key)]` on a field of `{Self}`",
    note = "in generic code, add the bound `{Self}: mpcol::bounds::PrimaryKey`"
)]
pub trait PrimaryKey {}

/// A model with a `generated` key.
#[diagnostic::on_unimplemented(
    message = "`insert_returning_id` needs a key that the database generates, and `{Self}` has \
               none",
    label = "put `#[column(primary_key, generated)]` on an integer field of `{Self}`"
)]
pub trait GeneratedKey {}

/// A model's table name and columns, without its Rust type. Code that uses a `Table` is compiled
/// once for all models.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub(crate) name: &'static str,
    pub(crate) columns: &'static [ColumnInfo],
    /// The database whose native types the driver can bind.
    pub(crate) target: Target,
}

impl Table {
    fn of<M: Model, DB: Driver>() -> Self {
        Self { name: M::TABLE, columns: M::SCHEMA, target: DB::TARGET }
    }

    /// Returns the model's table, and fails to compile if two fields would write the same column.
    pub(crate) fn for_writing<M: Model, DB: Driver>() -> Self {
        const { rules::check_distinct(M::SCHEMA) };
        Self::of::<M, DB>()
    }

    /// Returns the field's `sql_type` if the field is an array of texts, but the column is an array
    /// of another SQL type, such as an enum.
    fn foreign_array_type(
        self,
        dialect: &dyn Dialect,
        column: &ColumnInfo,
    ) -> Option<&'static str> {
        let is_texts = column.spec.native_in(self.target) == Some(Native::Array(Scalar::Text));
        let definition = ColumnDefinition::new(column.sql_type.filter(|_| is_texts)?);
        let live_type = definition.live_type(dialect);
        (live_type.is_array && live_type.column_type.is_none()).then(|| definition.type_name())
    }

    /// Returns the cast that follows a column's placeholder, which is usually empty. The cast goes
    /// through `text`, because a direct cast to an array of a domain would silently truncate long
    /// items.
    pub(crate) fn parameter_cast(self, dialect: &dyn Dialect, column: &ColumnInfo) -> String {
        self.foreign_array_type(dialect, column)
            .map(|name| format!("::text::{name}"))
            .unwrap_or_default()
    }

    /// Returns `"table"."column"`. Without the table's name, SQLite would read the quoted name of a
    /// missing column as a string.
    pub(crate) fn qualified(self, dialect: &dyn Dialect, column: &ColumnInfo) -> String {
        format!("{}.{}", dialect.quote_table(self.name), dialect.quote(column.name))
    }

    /// Returns the `SELECT` list: every column in order, under the name that `FromRow` looks for.
    pub(crate) fn select_list(self, dialect: &dyn Dialect) -> String {
        let named = |column| {
            let cast = self.foreign_array_type(dialect, column).map_or("", |_| "::text::text[]");
            format!("{}{cast} AS {}", self.qualified(dialect, column), dialect.quote(column.name))
        };
        self.columns.iter().map(named).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn columns_in(
        self,
        column_set: ColumnSet,
    ) -> impl Iterator<Item = &'static ColumnInfo> {
        self.columns.iter().filter(move |column| column_set.contains(column))
    }
}
