//! Upserts, changes that are never lost, and walks over a whole table.
//!
//! These calls come with `use mpcol::rows::Rows`, so that they clash with none of your own.

mod audit;
pub(crate) mod forgiven;
mod insert_returning;
mod modify;
mod order;
mod report;
mod rewrite;
mod update;
mod walk;
mod walker;

use std::pin::Pin;

use sqlx::{Acquire, Database, FromRow};

pub use self::report::RowReport;
pub use self::walk::Walk;
use crate::database::driver::BoxFuture;
use crate::model::Table;
use crate::model::generated::key::{Key, Keyed, WrittenKey};
use crate::model::generated::rules;
use crate::model::write::bind::Binder;
use crate::model::write::upsert::BoundRow;
use crate::model::write::{Statement, bulk};
use crate::search::ability::StandsFor;
use crate::{Driver, Model, Writable};

/// A model that can be read from a row of `DB` and written back. Name it as a bound in generic code.
pub trait ReadsBack<DB: Driver>:
    for<'q> Writable<'q, DB> + for<'r> FromRow<'r, <DB as Database>::Row>
{
}

impl<DB: Driver, M: for<'q> Writable<'q, DB> + for<'r> FromRow<'r, DB::Row>> ReadsBack<DB> for M {}

/// More calls, which every [`Model`] has. `K` stands for its key, and is always inferred.
///
/// `db` is `&pool`, `&mut connection` or `&mut *transaction`, of any driver. Keys are equal as Rust
/// compares them.
pub trait Rows: Model {
    /// Inserts the row, and returns it as it was stored, with its `generated` fields.
    ///
    /// If the new row cannot be read, the insert is undone. MySQL has no `RETURNING`, so there the
    /// model needs a key that is not `generated`, or an `AUTO_INCREMENT` field; otherwise the call
    /// fails before it writes.
    fn insert_returning<'c: 'f, 'f, A>(&self, db: A) -> BoxFuture<'f, Self>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: ReadsBack<A::Database> + Send + 'f,
    {
        let row = insert_returning::NewRow::of(self);
        Box::pin(async move {
            let (row, mut connection) = (row?, db.acquire().await?);
            insert_returning::execute::<A::Database, Self>(&mut connection, row).await
        })
    }

    /// Inserts the row, or sets the one that has its primary key. `generated` fields are left alone.
    ///
    /// A clash on another unique key, or on a key that is equal only by collation, is a unique
    /// violation on every database.
    fn upsert<'q, 'c: 'f, 'f, A, K: WrittenKey>(&'q self, db: A) -> BoxFuture<'f, ()>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + Keyed<K>,
    {
        const { rules::check_key_is_written(Self::SCHEMA) };
        let table = Table::written::<Self, A::Database>();
        let bound = BoundRow::of(table, self);
        Box::pin(async move { bound?.execute(&mut *db.acquire().await?, table).await })
    }

    /// [`upsert`](Self::upsert)s all of the rows or none, in batches, and gives their number. Of two
    /// rows with one key the later wins.
    fn upsert_many<'q: 'f, 'c: 'f, 'f, A, K: WrittenKey>(
        rows: &'q [Self],
        db: A,
    ) -> BoxFuture<'f, u64>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + Keyed<K> + Sync,
    {
        const { rules::check_key_is_written(Self::SCHEMA) };
        Box::pin(bulk::write_many(
            db,
            Table::written::<Self, A::Database>(),
            rows,
            Statement::Upsert,
        ))
    }

    /// Reads a row under a lock, changes it, and writes the columns that changed, so that no
    /// concurrent change is lost. It gives the new row.
    ///
    /// `key` is the key field's value, or a tuple of several. A missing row is `RowNotFound`. A
    /// refused value, a changed key, or a key that several rows have writes nothing. Under `json` and
    /// `msgpack`, keys and variants that the type does not know are kept.
    ///
    /// On MySQL, sqlx cannot always reuse a connection after this future is dropped. See
    /// [Dropping a future](crate::guide::databases#dropping-a-future).
    fn modify<'c: 'f, 'f, A, K>(
        key: &(impl StandsFor<K::Value> + ?Sized),
        db: A,
        change: impl FnOnce(&mut Self) + Send + 'f,
    ) -> BoxFuture<'f, Self>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        K: Key<A::Database>,
        Self: ReadsBack<A::Database> + Keyed<K> + Send + 'f,
    {
        Self::try_modify(key, db, |row| {
            change(row);
            Ok(())
        })
    }

    /// Works like [`modify`](Self::modify), with a change that can fail. An `Err` writes nothing.
    fn try_modify<'c: 'f, 'f, A, K, E>(
        key: &(impl StandsFor<K::Value> + ?Sized),
        db: A,
        change: impl FnOnce(&mut Self) -> Result<(), E> + Send + 'f,
    ) -> Pin<Box<dyn Future<Output = Result<Self, E>> + Send + 'f>>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        K: Key<A::Database>,
        E: From<sqlx::Error> + Send + 'f,
        Self: ReadsBack<A::Database> + Keyed<K> + Send + 'f,
    {
        const { rules::check_key_is_whole(Self::SCHEMA, K::COLUMNS) };
        let key = Binder::of_key(|binder| key.with_item(|key| Self::__key().bind(key, binder)));
        Box::pin(async move {
            let (key, mut connection) = (key?, db.acquire().await?);
            modify::execute::<A::Database, Self, E>(&mut connection, key, change).await
        })
    }

    /// Reads the whole table, and reports the rows that are faulty or outdated. It changes nothing.
    fn check_rows<'c: 'f, 'f, A>(db: A) -> Walk<'f>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: ReadsBack<A::Database>,
    {
        Walk::new(
            db,
            Table::written::<Self, A::Database>(),
            audit::snapshots::<A::Database, Self>,
            false,
        )
    }

    /// The same, and writes each outdated column in today's form.
    ///
    /// It commits batch by batch, can be stopped and run again, leaves faulty rows as they are, and
    /// never undoes another writer's change.
    fn rewrite_rows<'c: 'f, 'f, A, K>(db: A) -> Walk<'f>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: ReadsBack<A::Database> + Keyed<K>,
    {
        Walk::new(
            db,
            Table::written::<Self, A::Database>(),
            audit::snapshots::<A::Database, Self>,
            true,
        )
    }
}

impl<M: Model> Rows for M {}

fn ambiguous_key(table: Table) -> sqlx::Error {
    sqlx::Error::InvalidArgument(format!(
        "{}: several rows have one key, so nothing is written; mark every column of the table's own \
         key `primary_key`, or remove the repeated rows",
        table.name,
    ))
}
