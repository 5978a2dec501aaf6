//! A row whose fields stay plain Rust types.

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
use self::schema::definition::Definition;
use self::schema::{check, create};
use self::write::bind::Binder;
use self::write::column_set::ColumnSet;
use self::write::{Statement, bulk, returning};
use crate::database::Dialect;
use crate::database::driver::BoxFuture;
use crate::{Driver, Error, StaticDriver};

/// A row of a table. Derive it, in place of `sqlx::FromRow`.
///
/// `db` is `&pool`, `&mut connection` or `&mut *transaction`, of any driver. A refused write is an
/// [`Error`] inside `sqlx::Error::Encode`, and sends nothing to the database.
// The futures are boxed. An `async fn` would not be `Send` inside `tokio::spawn`, and with
// `impl Future` a bound that fails would be reported three times.
pub trait Model: Sized {
    /// The type of [`COLUMNS`](Self::COLUMNS).
    type Columns;

    /// A [`Field`] for each field that is a column, under the field's name.
    const COLUMNS: Self::Columns;

    /// The columns in field order, with those of flattened models in their place.
    const SCHEMA: &'static [ColumnInfo];

    /// The table's name, with its schema if it has one.
    const TABLE: &'static str;

    #[doc(hidden)]
    fn note_violations(&self, violations: &mut Violations);

    /// Tells whether a write of this row would be refused. The error holds every violation.
    fn validate(&self) -> Result<(), Error> {
        let mut violations = Violations::default();
        self.note_violations(&mut violations);
        violations.finish()
    }

    /// What [`insert`](Self::insert) binds, in field order, for `sqlx::query_with`.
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
        Box::pin(write::insert(db, Table::written::<Self, A::Database>(), bound))
    }

    /// Inserts the row, and gives the integer key that the database generated for it.
    fn insert_returning_id<'q, 'c: 'f, 'f, A>(&'q self, db: A) -> BoxFuture<'f, i64>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + GeneratedKey,
    {
        let key = const { rules::generated_key(Self::SCHEMA) };
        let bound = Binder::of(self, &[ColumnSet::Insert]);
        Box::pin(returning::insert_returning_id(
            db,
            Table::written::<Self, A::Database>(),
            bound,
            key,
        ))
    }

    /// Sets the row that has this `primary_key` to the other fields, except `generated` ones.
    fn update<'q, 'c: 'f, 'f, A>(&'q self, db: A) -> BoxFuture<'f, QueryResult<'c, A>>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + PrimaryKey,
    {
        const { rules::check_keyed(Self::SCHEMA) };
        let bound = Binder::of(self, &[ColumnSet::Set, ColumnSet::Key]);
        Box::pin(write::update(db, Table::written::<Self, A::Database>(), bound))
    }

    /// Inserts all of the rows or none, and gives their number.
    ///
    /// The rows go in batches, so memory is that of one batch. In a caller's transaction, a failure
    /// or a dropped future undoes only these rows. A refusal names the row's index, from 0.
    fn insert_many<'q: 'f, 'c: 'f, 'f, A>(rows: &'q [Self], db: A) -> BoxFuture<'f, u64>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + Sync,
    {
        Box::pin(bulk::write_many(
            db,
            Table::written::<Self, A::Database>(),
            rows,
            Statement::Insert,
        ))
    }

    /// Creates the table unless it exists, with column types and `CHECK`s from the limits.
    fn create_table<'c: 'f, 'f, A>(db: A) -> BoxFuture<'f, ()>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Declare<A::Database>,
    {
        const { rules::check_declarable(Self::SCHEMA) };
        Box::pin(create::execute(db, Self::TABLE, Self::declared_columns()))
    }

    /// The statement that [`create_table`](Self::create_table) runs, for a migration file.
    fn create_table_sql<DB: StaticDriver>() -> String
    where
        Self: Declare<DB>,
    {
        const { rules::check_declarable(Self::SCHEMA) };
        create::statement::<DB>(DB::DIALECT, Self::TABLE, &Self::declared_columns())
    }

    /// Finds where the live table could lose or misread this model's data. It changes nothing.
    fn check_table<'c: 'f, 'f, A>(db: A) -> BoxFuture<'f, Vec<Mismatch>>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
    {
        Box::pin(check::execute(db, Table::of::<Self, A::Database>()))
    }
}

type QueryResult<'c, A> = <<A as Acquire<'c>>::Database as sqlx::Database>::QueryResult;

/// A [`Model`] whose every field can be bound on `DB`. The derive implements it; name it as a bound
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

/// A [`Model`] whose every field has a column type on `DB`. The derive implements it; name it as a
/// bound in generic code.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be a model whose table can be created",
    label = "needs `Declare`",
    note = "in generic code, add the bound `{Self}: mpcol::Declare<DB>` for your database",
    note = "a struct needs `#[derive(mpcol::Model)]`, in place of `sqlx::FromRow`"
)]
pub trait Declare<DB>: Model {
    /// `SCHEMA`, with the types of generic fields, which a constant cannot see.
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

/// A model without its Rust type, so that what works on it is compiled once for all models.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub(crate) name: &'static str,
    pub(crate) columns: &'static [ColumnInfo],
    /// The database whose own types the driver can bind.
    pub(crate) target: Target,
}

impl Table {
    fn of<M: Model, DB: Driver>() -> Self {
        Self { name: M::TABLE, columns: M::SCHEMA, target: DB::TARGET }
    }

    pub(crate) fn written<M: Model, DB: Driver>() -> Self {
        const { rules::check_distinct(M::SCHEMA) };
        Self::of::<M, DB>()
    }

    /// Returns the `sql_type` of an array of texts, if its items are of another type, such as an enum.
    fn foreign_array_type(
        self,
        dialect: &dyn Dialect,
        column: &ColumnInfo,
    ) -> Option<&'static str> {
        let is_texts = column.spec.native_in(self.target) == Some(Native::Array(Scalar::Text));
        let definition = Definition::new(column.sql_type.filter(|_| is_texts)?);
        let live_type = definition.live_type(dialect);
        (live_type.is_array && live_type.column_type.is_none()).then(|| definition.type_name())
    }

    /// Returns the cast that follows a column's placeholder, which is usually none. It goes through
    /// `text`, because a direct cast to an array of a domain would silently cut long items.
    pub(crate) fn parameter_cast(self, dialect: &dyn Dialect, column: &ColumnInfo) -> String {
        self.foreign_array_type(dialect, column)
            .map(|name| format!("::text::{name}"))
            .unwrap_or_default()
    }

    /// Without its table, SQLite takes the quoted name of a missing column for a string.
    pub(crate) fn qualified(self, dialect: &dyn Dialect, column: &ColumnInfo) -> String {
        format!("{}.{}", dialect.quote_table(self.name), dialect.quote(column.name))
    }

    /// What selects the columns in their order, each under the name that `FromRow` looks for.
    pub(crate) fn selection(self, dialect: &dyn Dialect) -> String {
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
        self.columns.iter().filter(move |column| column_set.takes(column))
    }
}
