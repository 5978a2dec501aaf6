//! More methods for models: upserts, read-modify-write under a lock, and checking or rewriting a
//! whole table.
//!
//! Import them with `use mpcol::rows::Rows`. They are in a separate trait so that they do not
//! conflict with your own methods.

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
use crate::model::write::{InsertKind, bulk};
use crate::search::ability::StandsFor;
use crate::{Driver, Model, Writable};

/// A model that can be read from a row of `DB` and written back. Use it as a bound in generic code.
pub trait ReadsBack<DB: Driver>:
    for<'q> Writable<'q, DB> + for<'r> FromRow<'r, <DB as Database>::Row>
{
}

impl<DB: Driver, M: for<'q> Writable<'q, DB> + for<'r> FromRow<'r, DB::Row>> ReadsBack<DB> for M {}

/// More methods, which every [`Model`] has once this trait is imported.
///
/// In each method, `db` is `&pool`, `&mut connection` or `&mut *transaction`, for any driver. The
/// type parameter `K` describes the model's key, and the compiler always infers it.
///
/// Keys are compared as Rust compares them. For example, `"a"` and `"A"` are different keys,
/// whatever the column's collation is.
pub trait Rows: Model {
    /// Inserts the row, and returns it as it was stored, with its `generated` fields.
    ///
    /// If the new row cannot be read, the insert is undone.
    ///
    /// MySQL has no `RETURNING`. On MySQL, the model therefore needs a key that is not `generated`,
    /// or an `AUTO_INCREMENT` field. Otherwise the call fails before it writes anything.
    fn insert_returning<'c: 'f, 'f, A>(&self, db: A) -> BoxFuture<'f, Self>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: ReadsBack<A::Database> + Send + 'f,
    {
        let row = insert_returning::NewRow::of(self);
        Box::pin(async move {
            let row = row?;
            let mut connection = db.acquire().await?;
            insert_returning::execute::<A::Database, Self>(&mut connection, row).await
        })
    }

    /// Inserts the row, or updates the row that has the same primary key. `generated` fields are
    /// not written.
    ///
    /// A conflict on another unique key is a unique violation, on every database. So is a key that
    /// is equal only under the column's collation: if the collation treats `a` and `A` as equal,
    /// upserting `A` fails instead of overwriting `a`.
    fn upsert<'q, 'c: 'f, 'f, A, K: WrittenKey>(&'q self, db: A) -> BoxFuture<'f, ()>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: Writable<'q, A::Database> + Keyed<K>,
    {
        const { rules::check_key_is_written(Self::SCHEMA) };
        let table = Table::for_writing::<Self, A::Database>();
        let bound = BoundRow::of(table, self);
        Box::pin(async move { bound?.execute(&mut *db.acquire().await?, table).await })
    }

    /// Works like [`upsert`](Self::upsert) for many rows, which are sent in batches. It writes all
    /// of the rows, or none if one fails, and returns the number of rows.
    ///
    /// If two rows have the same key, the later row is stored.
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
            Table::for_writing::<Self, A::Database>(),
            rows,
            InsertKind::Upsert,
        ))
    }

    /// Locks and reads a row, calls `change` on it, and writes the columns that changed. The lock
    /// ensures that no concurrent change is lost. Returns the new row.
    ///
    /// `key` is the value of the key field, or a tuple if the key has several fields. If no row has
    /// the key, the error is `sqlx::Error::RowNotFound`.
    ///
    /// The call fails and writes nothing if a new value is refused, if `change` alters the key, or
    /// if several rows have the key.
    ///
    /// On MySQL, sqlx cannot always reuse a connection after this future is dropped. See
    /// [Dropping a future](crate::guide::databases#dropping-a-future).
    ///
    /// # Data that your type does not know
    ///
    /// Under `json` and `msgpack`, the change is merged into the stored value, so unknown object
    /// keys and variants are kept.
    ///
    /// - An unchanged list item keeps its stored form, even if it moved. If several stored items
    ///   read as equal values, the earlier ones are kept first.
    /// - A list item that is replaced at the same position counts as edited, and keeps its unknown
    ///   keys.
    /// - The call fails if the merged value would not read back equal, if it is over a limit, or if
    ///   it is unclear which list item was edited. In the last case, edit and move items in separate
    ///   calls.
    ///
    /// Under `xml` and `wkb`, the call refuses to change a value that has a comment, an attribute or
    /// an SRID that the read ignored. Under `#[sqlx(json)]` or your own codec, unknown data is lost.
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

    /// Works like [`modify`](Self::modify), but `change` can fail. If it returns `Err`, nothing is
    /// written.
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
            let key = key?;
            let mut connection = db.acquire().await?;
            modify::execute::<A::Database, Self, E>(&mut connection, key, change).await
        })
    }

    /// Reads the whole table, and reports the rows that are [faulty](RowReport::faulty) or
    /// [outdated](RowReport::outdated). It changes nothing. It runs one query, and does not keep the
    /// rows in memory.
    fn check_rows<'c: 'f, 'f, A>(db: A) -> Walk<'f>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: ReadsBack<A::Database>,
    {
        Walk::new(
            db,
            Table::for_writing::<Self, A::Database>(),
            audit::snapshots::<A::Database, Self>,
            false,
        )
    }

    /// Works like [`check_rows`](Self::check_rows), and also rewrites each outdated column in the
    /// model's current format.
    ///
    /// It commits after each batch, so you can stop it and run it again. It does not change faulty
    /// rows, and it never undoes another writer's change.
    fn rewrite_rows<'c: 'f, 'f, A, K>(db: A) -> Walk<'f>
    where
        A: Acquire<'c, Database: Driver> + Send + 'f,
        Self: ReadsBack<A::Database> + Keyed<K>,
    {
        Walk::new(
            db,
            Table::for_writing::<Self, A::Database>(),
            audit::snapshots::<A::Database, Self>,
            true,
        )
    }
}

impl<M: Model> Rows for M {}

fn ambiguous_key(table: Table) -> sqlx::Error {
    sqlx::Error::InvalidArgument(format!(
        "{}: several rows have the same key, so nothing is written; mark every column of the table's own \
         key `primary_key`, or remove the repeated rows",
        table.name,
    ))
}
