//! Gives each test an empty database of its own.

use std::ops::Deref;

use sqlx::pool::PoolOptions;
use sqlx::{AnyPool, AssertSqlSafe, Database, Pool};
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Server {
    Sqlite,
    Postgres,
    MariaDb,
}

/// A pool, with the means to run SQL on it as another program would.
pub struct TestDb<DB: Database> {
    pub server: Server,
    /// The name of the test's own schema.
    pub schema: String,
    pool: Pool<DB>,
    other: AnyPool,
    _folder: TempDir,
}

impl<DB: Database> TestDb<DB> {
    pub async fn open(server: Server) -> Self {
        sqlx::any::install_default_drivers();
        let folder = TempDir::new().unwrap();
        let mut schema = format!("mpcol_{:016x}", fastrand::u64(..));
        let url = match server {
            Server::Sqlite => {
                schema = "main".into();
                format!("sqlite://{}?mode=rwc", folder.path().join("test.db").display())
            }
            Server::Postgres => {
                let url = create("MPCOL_POSTGRES_URL", format!("CREATE SCHEMA {schema}")).await;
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
        Self { server, schema, pool, other, _folder: folder }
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

    /// The statement with this server's words for `BLOB` and for `$1`.
    pub fn sql(&self, statement: &str) -> AssertSqlSafe<String> {
        let statement = statement.replace(" BLOB", self.pick([" BLOB", " BYTEA", " LONGBLOB"]));
        let placeholders = if self.server == Server::MariaDb { 1..10 } else { 0..0 };
        AssertSqlSafe(
            placeholders.fold(statement, |statement, n| statement.replace(&format!("${n}"), "?")),
        )
    }

    /// Runs a statement on another connection.
    pub async fn try_run(&self, statement: &str) -> sqlx::Result<()> {
        sqlx::raw_sql(self.sql(statement)).execute(&self.other).await.map(drop)
    }

    pub async fn run(&self, statement: &str) {
        self.try_run(statement).await.unwrap_or_else(|error| panic!("{statement}: {error}"));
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
    ($(#[$ignore:meta])? $name:ident $driver:ident $server:ident, $db:ident: $type:ty, $body:block) => {
        #[tokio::test]
        $(#[$ignore])?
        async fn $name() {
            type Db = sqlx::$driver;
            let $db: $type = &$crate::harness::TestDb::open($crate::harness::Server::$server).await;
            $body
            $db.close().await;
        }
    };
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
