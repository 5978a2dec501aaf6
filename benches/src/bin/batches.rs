//! `insert_many` and `upsert_many` beside hand-written batches, on each database.

use std::cell::RefCell;

use mpcol::Model;
use mpcol::rows::Rows;
use mpcol_benches::{Small, compare, heading, small_rows, time, url};
use sqlx::{Connection, PgConnection, QueryBuilder};

fn samples(row: &Small) -> Vec<u8> {
    row.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

async fn copy(rows: &[Small], db: &mut PgConnection) -> sqlx::Result<u64> {
    let mut copy = db.copy_in_raw("COPY mpcol_bench FROM STDIN (FORMAT binary)").await?;
    let mut buffer = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0".to_vec();
    for batch in rows.chunks(2048) {
        for row in batch {
            buffer.extend(4_i16.to_be_bytes());
            for value in [
                &row.id.to_be_bytes()[..],
                row.name.as_bytes(),
                &samples(row),
                row.tags.join(";").as_bytes(),
            ] {
                buffer.extend((value.len() as i32).to_be_bytes());
                buffer.extend(value);
            }
        }
        copy.send(std::mem::take(&mut buffer)).await?;
    }
    copy.finish().await
}

macro_rules! measure {
    ($title:literal, $driver:ident, $url:expr, $max_parameters:literal, $on_conflict:expr $(, $copy:ident)?) => {{
        type Db = sqlx::$driver;
        type DbConnection = <Db as sqlx::Database>::Connection;
        heading(concat!("Batches on ", $title));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let connection = RefCell::new(runtime.block_on(DbConnection::connect(&$url)).unwrap());
        let (rows, create) = (small_rows(), format!("DROP TABLE IF EXISTS mpcol_bench; {}", Small::create_table_sql::<Db>()));
        // The time of a future, on a new table that has the first so many rows.
        macro_rules! timed {
            ($there:expr, $db:ident => $future:expr) => {
                || {
                    let $db = &mut *connection.borrow_mut();
                    runtime.block_on(sqlx::raw_sql(sqlx::AssertSqlSafe(create.clone())).execute(&mut *$db)).unwrap();
                    runtime.block_on(Small::insert_many(&rows[..$there], &mut *$db)).unwrap();
                    time(|| runtime.block_on($future).unwrap())
                }
            };
        }
        async fn one_statement(rows: &[Small], ending: &str, db: &mut DbConnection) -> sqlx::Result<()> {
            let mut query = QueryBuilder::<Db>::new("INSERT INTO mpcol_bench (id, name, samples, tags) ");
            query.push_values(rows, |mut values, row| {
                values.push_bind(row.id).push_bind(&row.name).push_bind(samples(row)).push_bind(row.tags.join(";"));
            });
            query.push(ending).build().execute(db).await.map(drop)
        }
        async fn by_hand(rows: &[Small], ending: &str, db: &mut DbConnection) -> sqlx::Result<()> {
            let mut transaction = db.begin().await?;
            for batch in rows.chunks($max_parameters / 4) {
                one_statement(batch, ending, &mut transaction).await?;
            }
            transaction.commit().await
        }
        compare(["`insert_many`, 100,000 rows", "`push_values`"], 11, timed!(0, db => Small::insert_many(&rows, db)), timed!(0, db => by_hand(&rows, "", db)));
        $(compare(["`insert_many`, 100,000 rows", "`COPY`"], 15, timed!(0, db => Small::insert_many(&rows, db)), timed!(0, db => $copy(&rows, db)));)?
        compare(
            ["`upsert_many`, 100,000 rows, half new", "`push_values`"],
            7,
            timed!(50_000, db => Small::upsert_many(&rows, db)),
            timed!(50_000, db => by_hand(&rows, $on_conflict, db)),
        );
        macro_rules! in_threes {
            ($three:ident => $call:expr) => {
                async {
                    for $three in rows[..600].chunks(3) {
                        $call.await?;
                    }
                    sqlx::Result::<()>::Ok(())
                }
            };
        }
        compare(
            ["`insert_many` of 3 rows, 200 times", "one `push_values`"],
            21,
            timed!(0, db => in_threes!(three => Small::insert_many(three, &mut *db))),
            timed!(0, db => in_threes!(three => one_statement(three, "", db))),
        );
    }};
}

fn main() {
    const ON_CONFLICT: &str = " ON CONFLICT (id) DO UPDATE SET name = excluded.name, samples = excluded.samples, tags = excluded.tags";
    const ON_DUPLICATE: &str = " ON DUPLICATE KEY UPDATE name = VALUES(name), samples = VALUES(samples), tags = VALUES(tags)";
    let folder = tempfile::tempdir().unwrap();
    measure!(
        "SQLite",
        Sqlite,
        format!("sqlite://{}?mode=rwc", folder.path().join("bench.db").display()),
        32_766,
        ON_CONFLICT
    );
    measure!("PostgreSQL", Postgres, url("MPCOL_POSTGRES_URL"), 65_535, ON_CONFLICT, copy);
    measure!("MariaDB", MySql, url("MPCOL_MYSQL_URL"), 65_535, ON_DUPLICATE);
}
