//! Gives each test an empty database of its own.

use std::future::poll_fn;
use std::ops::Deref;
use std::pin::pin;
use std::task::Poll;

use sqlx::pool::PoolOptions;
use sqlx::{AnyPool, AssertSqlSafe, Database, Pool};
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Server {
    Sqlite,
    Postgres,
    /// Or MySQL, in a run of the same tests.
    MariaDb,
}

/// A pool, with the means to run SQL on it as another program would.
pub struct TestDb<DB: Database> {
    pub server: Server,
    /// Whether the server is Oracle's MySQL.
    pub is_mysql: bool,
    /// The name of the test's own schema.
    pub schema: String,
    url: String,
    pool: Pool<DB>,
    pub other: AnyPool,
    _folder: TempDir,
}

impl<DB: Database> TestDb<DB> {
    /// `postgres` is the variable that names the server, if it is PostgreSQL.
    pub async fn open(server: Server, postgres: &str) -> Self {
        sqlx::any::install_default_drivers();
        let folder = TempDir::new().unwrap();
        let mut schema = format!("mpcol_{:016x}", fastrand::u64(..));
        let url = match server {
            Server::Sqlite => {
                schema = "main".into();
                format!("sqlite://{}?mode=rwc", folder.path().join("test.db").display())
            }
            Server::Postgres => {
                let url = create(postgres, format!("CREATE SCHEMA {schema}")).await;
                format!(
                    "{url}{}options=-c%20search_path%3D{schema}",
                    if url.contains('?') { '&' } else { '?' }
                )
            }
            Server::MariaDb => {
                // The worst default that a server may have.
                let url = create(
                    "MPCOL_MYSQL_URL",
                    format!("CREATE DATABASE {schema} CHARACTER SET latin1"),
                )
                .await;
                let (address, query) = url.split_once('?').unwrap_or((&url, ""));
                format!("{}/{schema}?{query}", address.rsplit_once('/').unwrap().0)
            }
        };
        // One connection each, so that a test's session settings and a dropped future's leavings stay.
        let pool = PoolOptions::new().max_connections(1).connect(&url).await.unwrap();
        let other = PoolOptions::new().max_connections(1).connect(&url).await.unwrap();
        let version = sqlx::query_scalar::<_, String>("SELECT version()");
        let is_mysql = server == Server::MariaDb
            && !version.fetch_one(&other).await.unwrap().contains("MariaDB");
        Self { server, is_mysql, schema, url, pool, other, _folder: folder }
    }

    /// A pool of several connections to the same database.
    pub async fn crowd(&self) -> Pool<DB> {
        PoolOptions::new().max_connections(8).connect(&self.url).await.unwrap()
    }

    pub async fn close(&self) {
        self.pool.close().await;
        match self.server {
            Server::Sqlite => {}
            Server::Postgres => self.run(&format!("DROP SCHEMA {} CASCADE", self.schema)).await,
            Server::MariaDb => self.run(&format!("DROP DATABASE {}", self.schema)).await,
        }
        self.other.close().await;
    }

    /// Chooses by the server: SQLite, PostgreSQL, MariaDB.
    pub fn pick<T>(&self, choices: [T; 3]) -> T {
        choices.into_iter().nth(self.server as usize).unwrap()
    }

    /// The statement with this server's words for `BLOB`, a collation with no padding, and `$1`.
    pub fn sql(&self, statement: &str) -> AssertSqlSafe<String> {
        let statement = statement.replace(" BLOB", self.pick([" BLOB", " BYTEA", " LONGBLOB"]));
        let no_pad = if self.is_mysql { "utf8mb4_0900_bin" } else { "utf8mb4_nopad_bin" };
        let statement = statement.replace("utf8mb4_nopad_bin", no_pad);
        let placeholders = if self.server == Server::MariaDb { 1..10 } else { 0..0 };
        AssertSqlSafe(
            placeholders.fold(statement, |statement, n| statement.replace(&format!("${n}"), "?")),
        )
    }

    /// The query that gives back one bound blob, which MySQL would otherwise call a text.
    pub fn select_blob(&self) -> &'static str {
        self.pick(["SELECT $1", "SELECT $1", "SELECT CAST($1 AS BINARY)"])
    }

    /// Runs a statement on another connection.
    pub async fn try_run(&self, statement: &str) -> sqlx::Result<()> {
        sqlx::raw_sql(self.sql(statement)).execute(&self.other).await.map(drop)
    }

    pub async fn run(&self, statement: &str) {
        self.try_run(statement).await.unwrap_or_else(|error| panic!("{statement}: {error}"));
    }

    /// Makes the collation `blind`, which ignores letter case where the server has ICU.
    pub async fn create_blind_collation(&self) {
        let icu = "CREATE COLLATION IF NOT EXISTS blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false)";
        if let Err(error) = self.try_run(icu).await {
            assert!(error.to_string().contains("ICU is not supported"), "{error}");
            self.run("CREATE COLLATION IF NOT EXISTS blind FROM \"C\"").await;
        }
    }

    /// The number of rows that another connection sees.
    pub async fn count(&self, table: &str) -> i64 {
        sqlx::query_scalar(self.sql(&format!("SELECT count(*) FROM {table}")))
            .fetch_one(&self.other)
            .await
            .unwrap()
    }
}

async fn create(variable: &str, statement: String) -> String {
    let url =
        std::env::var(variable).unwrap_or_else(|_| panic!("set {variable}, or run scripts/test"));
    let pool = AnyPool::connect(&url).await.unwrap();
    sqlx::raw_sql(AssertSqlSafe(statement)).execute(&pool).await.unwrap();
    pool.close().await;
    url
}

impl<DB: Database> Deref for TestDb<DB> {
    type Target = Pool<DB>;

    fn deref(&self) -> &Pool<DB> {
        &self.pool
    }
}

/// Makes each function a module with a test for each database. `Db` is the driver.
macro_rules! on_each_database {
    ($(async fn $name:ident($db:ident: $type:ty) $body:block)*) => {$(
        mod $name {
            use super::*;
            three_tests!($db: $type, $body, sqlite Sqlite, postgres Postgres, mariadb MySql);
        }
    )*};
}

/// The same, and again through sqlx's `Any`.
macro_rules! on_each_driver {
    ($(async fn $name:ident($db:ident: $type:ty) $body:block)*) => {$(
        mod $name {
            use super::*;
            three_tests!($db: $type, $body, sqlite Sqlite, postgres Postgres, mariadb MySql);
            three_tests!($db: $type, $body, any_sqlite Any, any_postgres Any, any_mariadb Any);
        }
    )*};
}

/// The same, for what only PostgreSQL has.
macro_rules! on_postgres {
    ($(async fn $name:ident($db:ident: $type:ty) $body:block)*) => {$(
        one_test!(#[ignore = "needs PostgreSQL: run scripts/test"] $name Postgres Postgres, $db: $type, $body);
    )*};
}

/// The same as `on_each_database`, with this extension on PostgreSQL. The test has its name.
macro_rules! on_each_database_with {
    ($test:ident $extension:tt: $(async fn $name:ident($db:ident: $type:ty) $body:block)*) => {$(
        mod $name {
            use super::*;
            one_test!(sqlite Sqlite Sqlite, $db: $type, $body);
            one_test!(#[ignore = "needs PostgreSQL: run scripts/test"] $test Postgres Postgres $extension, $db: $type, $body);
            one_test!(#[ignore = "needs MariaDB: run scripts/test"] mariadb MySql MariaDb, $db: $type, $body);
        }
    )*};
}

/// The same as `on_postgres`, with this extension.
macro_rules! on_postgres_with {
    ($extension:tt: $(async fn $name:ident($db:ident: $type:ty) $body:block)*) => {$(
        one_test!(#[ignore = "needs PostgreSQL: run scripts/test"] $name Postgres Postgres $extension, $db: $type, $body);
    )*};
}

/// The same, for what only MariaDB has.
macro_rules! on_mariadb {
    ($(async fn $name:ident($db:ident: $type:ty) $body:block)*) => {$(
        one_test!(#[ignore = "needs MariaDB: run scripts/test"] $name MySql MariaDb, $db: $type, $body);
    )*};
}

macro_rules! three_tests {
    ($db:ident: $type:ty, $body:block, $a:ident $first:ident, $b:ident $second:ident, $c:ident $third:ident) => {
        one_test!($a $first Sqlite, $db: $type, $body);
        one_test!(#[ignore = "needs PostgreSQL: run scripts/test"] $b $second Postgres, $db: $type, $body);
        one_test!(#[ignore = "needs MariaDB: run scripts/test"] $c $third MariaDb, $db: $type, $body);
    };
}

macro_rules! one_test {
    ($(#[$ignore:meta])? $name:ident $driver:ident $server:ident $($extension:literal)?, $db:ident: $type:ty, $body:block) => {
        #[tokio::test]
        $(#[$ignore])?
        async fn $name() {
            type Db = sqlx::$driver;
            let postgres = if [$($extension,)? ""][0] == "vector" { "MPCOL_PGVECTOR_URL" } else { "MPCOL_POSTGRES_URL" };
            let $db: $type = &$crate::harness::TestDb::open($crate::harness::Server::$server, postgres).await;
            $(
                let create = concat!("SELECT pg_advisory_xact_lock(1); CREATE EXTENSION IF NOT EXISTS ", $extension, " SCHEMA public");
                let path = format!("SET search_path = {}, public", $db.schema);
                $db.run(&format!("{create}; {path}")).await;
                sqlx::raw_sql($db.sql(&path)).execute(&**$db).await.unwrap();
            )?
            $body
            $db.close().await;
        }
    };
}

/// The plan of a query that a `QueryBuilder` holds.
macro_rules! plan {
    ($db:expr, $query:expr) => {{
        if $db.is_mysql {
            execute!($db, "SET explain_json_format_version = 1").unwrap();
        }
        let rows = $query.build().fetch_all(&**$db).await.unwrap();
        let last = |row| sqlx::Row::get::<String, _>(row, sqlx::Row::len(row) - 1);
        rows.iter().map(last).collect::<String>()
    }};
}

/// Stores the values as a model's field in a table that `create_table` makes, which must have no
/// mismatch, and reads them back in a prepared query and a simple one. The table stays as `t`.
macro_rules! round_trip {
    ($db:expr, [$($options:tt)*] $type:ty, $values:expr) => {
        Box::pin(async {
            #[derive(Debug, PartialEq, mpcol::Model)]
            struct T {
                id: i64,
                #[column($($options)*)]
                c: $type,
            }
            let connection = &mut *$db.acquire().await.unwrap();
            sqlx::raw_sql("DROP TABLE IF EXISTS t").execute(&mut *connection).await.unwrap();
            sqlx::Connection::clear_cached_statements(connection).await.unwrap();
            T::create_table(&mut *connection).await.unwrap();
            assert_eq!(T::check_table(&mut *connection).await.unwrap(), []);
            let rows: Vec<_> = (0..).zip($values).map(|(id, c)| T { id, c }).collect();
            rows[0].insert(&mut *connection).await.unwrap();
            T::insert_many(&rows[1..], &mut *connection).await.unwrap();
            let all = "SELECT * FROM t ORDER BY id";
            let simple = sqlx::raw_sql(all).fetch_all(&mut *connection).await.unwrap();
            let simple: Vec<T> = simple.iter().map(|row| sqlx::FromRow::from_row(row).unwrap()).collect();
            let prepared: Vec<T> = sqlx::query_as(all).fetch_all(connection).await.unwrap();
            // By `Debug` where that tells more: a NaN, the sign of zero, a decimal's scale.
            for read in [simple, prepared] {
                let is_hashed = stringify!($type).starts_with("Hash");
                assert!(if is_hashed { read == rows } else { format!("{read:?}") == format!("{rows:?}") }, "{read:?}\n{rows:?}");
            }
        })
        .await
    };
}

/// Checks a one-field model against a column declared so on SQLite, PostgreSQL and MariaDB.
/// Each declaration is paired with a part of its one mismatch, or with the empty text.
macro_rules! expect {
    ($db:expr, $(#[$options:meta])? $type:ty, $cases:expr) => {{
        #[derive(Model)]
        struct T {
            $(#[$options])?
            c: $type,
        }
        for (declared, expected) in $db.pick::<&[(&str, &str)]>($cases) {
            let options = $db.pick(["", "", " CHARSET utf8mb4"]);
            execute!($db, "DROP TABLE IF EXISTS t").unwrap();
            sqlx::raw_sql(sqlx::AssertSqlSafe(format!("CREATE TABLE t (c {declared}){options}"))).execute(&**$db).await.unwrap();
            let found = T::check_table(&**$db).await.unwrap();
            assert_eq!(found.len(), usize::from(!expected.is_empty()), "{declared}: {found:?}");
            found.iter().for_each(|mismatch| assert_says(mismatch, &["t.c: ", expected, "; "]));
        }
    }};
}

/// All rows of a query, as the type given.
macro_rules! fetch {
    ($db:expr, $statement:expr) => {
        sqlx::query_as($db.sql($statement)).fetch_all(&**$db).await
    };
}

/// The first column of a query's first row.
macro_rules! scalar {
    ($db:expr, $type:ty, $statement:expr $(, $value:expr)*) => {
        sqlx::query_scalar::<_, $type>($db.sql($statement))$(.bind($value))*.fetch_one(&**$db).await
    };
}

/// Runs a statement with these values bound.
macro_rules! execute {
    ($db:expr, $statement:expr $(, $value:expr)*) => {
        sqlx::query($db.sql($statement))$(.bind($value))*.execute(&**$db).await.map(drop)
    };
}

/// Polls a future so many times and drops it. Gives its output if it got that far.
pub async fn poll_at_most<F: Future>(polls: usize, future: F) -> Option<F::Output> {
    let (mut future, mut left) = (pin!(future), polls);
    poll_fn(|context| match future.as_mut().poll(context) {
        Poll::Ready(output) => Poll::Ready(Some(output)),
        Poll::Pending if left == 0 => Poll::Ready(None),
        Poll::Pending => {
            left -= 1;
            Poll::Pending
        }
    })
    .await
}
