//! mpcol beside hand-written sqlx, on each database.

use std::cell::RefCell;

use mpcol::{Column, Model};
use mpcol_benches::{
    MILLION, Point, Small, compare, heading, newtype, points, random, small_rows, time, url,
};
use sqlx::types::Json;
use sqlx::{Connection, QueryBuilder, Row};

newtype!(Packed(Vec<Point>): codec = "bytes");

#[derive(Model)]
#[model(table = "mpcol_bench")]
struct Tagged {
    #[column(codec = "delimited")]
    tags: Vec<String>,
}

macro_rules! measure {
    ($title:literal, $driver:ident, $url:expr, $blob:literal, $json:literal, $parameter:literal) => {{
        type Db = sqlx::$driver;
        type DbRow = <Db as sqlx::Database>::Row;
        heading($title);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let connection = RefCell::new(runtime.block_on(<Db as sqlx::Database>::Connection::connect(&$url)).unwrap());
        // Runs a future with the connection as `$db`, and gives the time that it took.
        macro_rules! timed {
            ($db:ident => $future:expr) => {{
                let $db = &mut *connection.borrow_mut();
                time(|| runtime.block_on($future).unwrap())
            }};
        }
        let reset = |create: &str| {
            let statements = format!("DROP TABLE IF EXISTS mpcol_bench; {create}");
            timed!(db => sqlx::raw_sql(sqlx::AssertSqlSafe(statements)).execute(db));
        };

        let table = concat!("CREATE TABLE mpcol_bench (b ", $blob, ", j ", $json, ")");
        macro_rules! save {
            ($column:literal, $value:expr) => {{
                reset(table);
                timed!(db => async { sqlx::query(concat!("INSERT INTO mpcol_bench (", $column, ") VALUES (", $parameter, ")")).bind($value).execute(db).await })
            }};
        }
        macro_rules! load {
            ($column:literal, $type:ty) => {
                timed!(db => sqlx::query_scalar::<_, $type>(concat!("SELECT ", $column, " FROM mpcol_bench WHERE ", $column, " IS NOT NULL")).fetch_one(db))
            };
        }
        let value = Packed(points(MILLION));
        let stored = value.to_stored().unwrap();
        compare(["save a million points", "a raw blob"], 21, || save!("b", &value), || save!("b", &stored));
        save!("b", &stored);
        compare(["load a million points", "a raw blob"], 41, || load!("b", Packed), || load!("b", Vec<u8>));

        let value = Packed(points(MILLION / 4));
        compare(["save 250,000 points", "`sqlx::types::Json`"], 5, || save!("b", &value), || save!("j", Json(&value.0)));
        save!("j", Json(&value.0));
        timed!(db => sqlx::query(concat!("INSERT INTO mpcol_bench (b) VALUES (", $parameter, ")")).bind(&value).execute(db));
        compare(["load 250,000 points", "`sqlx::types::Json`"], 5, || load!("b", Packed), || load!("j", Json<Vec<Point>>));

        struct ByHand(#[expect(dead_code, reason = "only the reading is timed")] Small);
        impl sqlx::FromRow<'_, DbRow> for ByHand {
            fn from_row(row: &DbRow) -> sqlx::Result<Self> {
                let samples = row.try_get::<&[u8], _>("samples")?.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
                let tags = row.try_get::<&str, _>("tags")?.split(';').map(String::from).collect();
                Ok(Self(Small { id: row.try_get("id")?, name: row.try_get("name")?, samples, tags }))
            }
        }
        reset(&Small::create_table_sql::<Db>());
        let rows = small_rows();
        timed!(db => Small::insert_many(&rows, db));
        let all = "SELECT * FROM mpcol_bench";
        compare(["read 100,000 rows", "`FromRow` by hand"], 41, || timed!(db => sqlx::query_as::<_, Small>(all).fetch_all(db)), || timed!(db => sqlx::query_as::<_, ByHand>(all).fetch_all(db)));

        // The item is inside every other one, so no shortcut can tell that it is absent.
        let search = |rows: usize, search: &mpcol::Search| {
            reset(&Tagged::create_table_sql::<Db>());
            let tagged: Vec<_> = (0..rows).map(|_| Tagged { tags: (0..100_000 / rows).map(|n| format!(";x;\"é{n}")).collect() }).collect();
            timed!(db => Tagged::insert_many(&tagged, db));
            let mut query = QueryBuilder::<Db>::new("SELECT ");
            search.push_to(&mut query).unwrap();
            timed!(db => query.push(" FROM mpcol_bench").build().fetch_all(db))
        };
        for (work, question) in [("`contains` in 100,000 items", Tagged::COLUMNS.tags.contains("x")), ("`count` of 100,000 items", Tagged::COLUMNS.tags.count())] {
            compare([work, "ten rows of a tenth"], 5, || search(1, &question), || search(10, &question));
        }

        reset(&Tagged::create_table_sql::<Db>());
        let tagged = random(50_000, |rng| Tagged { tags: (0..3).map(|_| format!("tag{}", rng.u16(..))).collect() });
        timed!(db => Tagged::insert_many(&tagged, db));
        let any_of = |items: usize| {
            let items: Vec<_> = (0..items).map(|n| format!("tag{n}")).collect();
            let mut query = QueryBuilder::<Db>::new("SELECT count(*) FROM mpcol_bench WHERE ");
            Tagged::COLUMNS.tags.contains_any(&items).push_to(&mut query).unwrap();
            timed!(db => query.build().fetch_all(db))
        };
        for (work, items) in [("`contains_any` of 200 items, 50,000 rows", 200), ("`contains_any` of 20,000 items, 50,000 rows", 20_000)] {
            compare([work, "20 items"], 5, || any_of(items), || any_of(20));
        }
        reset("SELECT 1");
    }};
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    measure!(
        "SQLite",
        Sqlite,
        format!("sqlite://{}?mode=rwc", folder.path().join("bench.db").display()),
        "BLOB",
        "TEXT",
        "?"
    );
    measure!("PostgreSQL", Postgres, url("MPCOL_POSTGRES_URL"), "BYTEA", "JSONB", "$1");
    measure!("MariaDB", MySql, url("MPCOL_MYSQL_URL"), "LONGBLOB", "JSON", "?");
}
