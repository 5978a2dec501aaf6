//! `mpcol::query_as!` beside `sqlx::query_as!` with decoding by hand.
//!
//! The queries are described in `benches/.sqlx`, where each database needs a text of its own.

use std::cell::RefCell;

use mpcol::Model;
use mpcol_benches::{Small, compare, heading, small_rows, time, url};
use sqlx::Connection;

struct Stored {
    id: i64,
    name: String,
    samples: Vec<u8>,
    tags: String,
}

fn decode(Stored { id, name, samples, tags }: Stored) -> Small {
    let samples = samples.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
    Small { id, name, samples, tags: tags.split(';').map(String::from).collect() }
}

macro_rules! measure {
    ($title:literal, $connection:ty, $url:expr, $sql:literal) => {{
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let connection = RefCell::new(runtime.block_on(async {
            let mut db = <$connection>::connect(&$url).await.unwrap();
            sqlx::raw_sql("DROP TABLE IF EXISTS mpcol_bench").execute(&mut db).await.unwrap();
            Small::create_table(&mut db).await.unwrap();
            Small::insert_many(&small_rows(), &mut db).await.unwrap();
            db
        }));
        compare(
            [concat!("read 100,000 rows on ", $title), "`sqlx::query_as!` and decoding by hand"],
            41,
            || {
                let (query, db) = (mpcol::query_as!(Small, $sql), &mut *connection.borrow_mut());
                time(|| runtime.block_on(query.fetch_all(db)).unwrap())
            },
            || {
                let (query, db) = (sqlx::query_as!(Stored, $sql), &mut *connection.borrow_mut());
                time(|| runtime.block_on(query.map(decode).fetch_all(db)).unwrap())
            },
        );
    }};
}

fn main() {
    heading("Checked queries");
    measure!(
        "SQLite",
        sqlx::SqliteConnection,
        "sqlite::memory:",
        "SELECT * FROM mpcol_bench -- SQLite"
    );
    measure!(
        "PostgreSQL",
        sqlx::PgConnection,
        url("MPCOL_POSTGRES_URL"),
        "SELECT * FROM mpcol_bench -- PostgreSQL"
    );
    measure!(
        "MariaDB",
        sqlx::MySqlConnection,
        url("MPCOL_MYSQL_URL"),
        "SELECT * FROM mpcol_bench -- MySQL"
    );
}
