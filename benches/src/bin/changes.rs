//! `rewrite_rows` and `modify`, beside the statements that a user would write for them.

use std::cell::RefCell;

use mpcol::Model;
use mpcol::rows::Rows;
use mpcol_benches::{Tagged, Text, compare, heading, time, url};
use sqlx::{AssertSqlSafe, Connection, QueryBuilder};

const ROWS: i64 = 30_000;

/// `$update` is what stands before and after the `VALUES` of a statement that writes a batch.
macro_rules! measure {
    ($title:literal, $driver:ident, $url:expr, $lock:literal, $update:expr) => {{
        type Db = sqlx::$driver;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let connection = RefCell::new(
            runtime.block_on(<Db as sqlx::Database>::Connection::connect(&$url)).unwrap(),
        );
        let rows: Vec<_> =
            (0..ROWS).map(|id| Text { id, tags: "\"red\";green;blue".into() }).collect();
        let with_outdated_rows = || {
            let mut db: std::cell::RefMut<'_, <Db as sqlx::Database>::Connection> =
                connection.borrow_mut();
            runtime
                .block_on(sqlx::raw_sql("DROP TABLE IF EXISTS mpcol_bench").execute(&mut *db))
                .unwrap();
            runtime.block_on(Text::create_table(&mut *db)).unwrap();
            runtime.block_on(Text::insert_many(&rows, &mut *db)).unwrap();
            db
        };
        let rewrite = async |db: &mut <Db as sqlx::Database>::Connection| {
            for first in (0..ROWS).step_by(1000) {
                let mut transaction = db.begin().await?;
                let select = format!(
                    "SELECT id, tags FROM mpcol_bench WHERE id >= {first} ORDER BY id LIMIT 1000{}",
                    $lock
                );
                let batch: Vec<Tagged> =
                    sqlx::query_as(AssertSqlSafe(select)).fetch_all(&mut *transaction).await?;
                let mut update = QueryBuilder::<Db>::new($update[0]);
                update.push_values(batch, |mut values, row| {
                    values.push_bind(row.id).push_bind(row.tags.join(";"));
                });
                update.push($update[1]).build().execute(&mut *transaction).await?;
                transaction.commit().await?;
            }
            Ok::<_, sqlx::Error>(())
        };
        compare(
            [
                concat!("`rewrite_rows`, 30,000 rows on ", $title),
                "a locking read and one write for each 1,000",
            ],
            7,
            || {
                let mut db = with_outdated_rows();
                time(|| {
                    assert_eq!(
                        runtime.block_on(Tagged::rewrite_rows(&mut *db)).unwrap().rewritten(),
                        ROWS as u64
                    )
                })
            },
            || {
                let mut db = with_outdated_rows();
                time(|| runtime.block_on(rewrite(&mut db)).unwrap())
            },
        );
    }};
}

fn modify() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let connection = RefCell::new(runtime.block_on(async {
        let mut db = sqlx::SqliteConnection::connect("sqlite::memory:").await.unwrap();
        Text::create_table(&mut db).await.unwrap();
        Text { id: 1, tags: "red;green;blue".into() }.insert(&mut db).await.unwrap();
        db
    }));
    let by_hand = async |db: &mut sqlx::SqliteConnection| {
        let mut transaction = db.begin_with("BEGIN IMMEDIATE").await?;
        let select = sqlx::query_as("SELECT id, tags FROM mpcol_bench WHERE id = ?").bind(1);
        let mut row: Tagged = select.fetch_one(&mut *transaction).await?;
        row.tags.rotate_left(1);
        let update = sqlx::query("UPDATE mpcol_bench SET tags = ? WHERE id = ?");
        update.bind(row.tags.join(";")).bind(1).execute(&mut *transaction).await?;
        transaction.commit().await
    };
    let repeated = |once: &dyn Fn(&mut sqlx::SqliteConnection)| {
        time(|| (0..500).for_each(|_| once(&mut connection.borrow_mut()))) / 500
    };
    compare(
        ["`modify` on in-memory SQLite", "BEGIN, SELECT, UPDATE, COMMIT"],
        41,
        || {
            repeated(&|db| {
                drop(
                    runtime
                        .block_on(Tagged::modify(&1, db, |row| row.tags.rotate_left(1)))
                        .unwrap(),
                )
            })
        },
        || repeated(&|db| runtime.block_on(by_hand(db)).unwrap()),
    );
}

fn main() {
    const JOIN: [&str; 2] =
        ["UPDATE mpcol_bench SET tags = new.column2 FROM (", ") AS new WHERE id = new.column1"];
    const UPSERT: [&str; 2] =
        ["INSERT INTO mpcol_bench (id, tags) ", " ON DUPLICATE KEY UPDATE tags = VALUES(tags)"];
    heading("Changing rows");
    let folder = tempfile::tempdir().unwrap();
    let file = format!("sqlite://{}?mode=rwc", folder.path().join("bench.db").display());
    measure!("SQLite", Sqlite, file, "", JOIN);
    measure!("PostgreSQL", Postgres, url("MPCOL_POSTGRES_URL"), " FOR UPDATE", JOIN);
    measure!("MariaDB", MySql, url("MPCOL_MYSQL_URL"), " FOR UPDATE", UPSERT);
    modify();
}
