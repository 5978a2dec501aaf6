//! mpcol's checked macros on each database: online, offline, and with mistakes.

use sqlx::AnyPool;

use super::{assert_succeeds, cargo_with, mysql_database};

/// The names that one database gives the types in the tables.
struct Types {
    blob: &'static str,
    json: &'static str,
    array: &'static str,
    vector: &'static str,
    geometry: &'static str,
    /// An integer that is narrower than `i64`, and a value of it.
    small: [&'static str; 2],
    single: &'static str,
}

const SQLITE: Types = Types {
    blob: "BLOB",
    json: "TEXT",
    array: "TEXT",
    vector: "BLOB",
    geometry: "BLOB",
    small: ["INT4", "-2"],
    single: "REAL",
};

const POSTGRES: Types = Types { blob: "BYTEA", json: "JSONB", array: "FLOAT8[]", ..SQLITE };

const DROP: &str = "DROP TABLE IF EXISTS mpcol_post; DROP TABLE IF EXISTS mpcol_place; \
                    DROP TABLE IF EXISTS mpcol_number";

async fn queries_work(url: &str, setup: &str, types: Types, features: &str) {
    let Types { blob, json, array, vector, geometry, small: [small, value], single } = types;
    sqlx::any::install_default_drivers();
    let pool = AnyPool::connect(url).await.unwrap();
    let create = format!(
        "{setup} {DROP};
         CREATE TABLE mpcol_post (
             id BIGINT NOT NULL PRIMARY KEY, type VARCHAR(20) NOT NULL, note TEXT, rates {blob} NOT NULL,
             tags TEXT, labels TEXT, settings {json} NOT NULL, points {array} NOT NULL, days BIGINT NOT NULL,
             body {blob} NOT NULL, packed {blob} NOT NULL, markup TEXT NOT NULL, host TEXT NOT NULL,
             words TEXT NOT NULL, track {blob});
         CREATE TABLE mpcol_place (embedding {vector}, route {geometry} NOT NULL);
         CREATE TABLE mpcol_number (small {small} NOT NULL, single {single} NOT NULL);
         INSERT INTO mpcol_number VALUES ({value}, 1.5)"
    );
    sqlx::raw_sql(sqlx::AssertSqlSafe(create)).execute(&pool).await.unwrap();

    // `cargo sqlx prepare` fills its folder by setting these two variables.
    let prepared = tempfile::tempdir().unwrap();
    let folder = ("SQLX_OFFLINE_DIR", prepared.path().to_str().unwrap());
    let online = [("DATABASE_URL", url), ("SQLX_OFFLINE", "false"), folder, ("QUERIES_URL", url)];
    let offline = [("DATABASE_URL", ""), ("SQLX_OFFLINE", "true"), folder, ("QUERIES_URL", url)];
    let run = format!("run -p queries --features={features}");
    for (variables, printed) in [(online, "false"), (offline, "true")] {
        let output = cargo_with(&run, &variables);
        assert_succeeds(&output);
        assert!(String::from_utf8_lossy(&output.stdout).contains(printed));
    }

    let build = format!(
        "build -p queries --features=mistakes,{features} --message-format short --color never"
    );
    let output = cargo_with(&build, &online);
    sqlx::raw_sql(DROP).execute(&pool).await.unwrap();
    assert_each_mistake_is_one_error(
        &String::from_utf8_lossy(&output.stderr),
        url.starts_with("postgres"),
    );
}

fn assert_each_mistake_is_one_error(printed: &str, is_postgres: bool) {
    let source = std::fs::read_to_string("tests/crates/queries/src/mistakes.rs").unwrap();
    let errors: Vec<_> = printed.lines().filter(|line| line.contains(": error")).collect();
    let mut count = 0;
    for (line, number) in source.lines().zip(1..) {
        let Some((_, words)) = line.split_once("} // ") else { continue };
        let words = match words.strip_prefix("PostgreSQL: ") {
            Some(_) if !is_postgres => continue,
            other => other.unwrap_or(words),
        };
        let place = format!("mistakes.rs:{number}:");
        let found: Vec<_> = errors.iter().filter(|error| error.contains(&place)).collect();
        let says_it = |error: &str| {
            words.split('|').all(|word| error.replace("std::string::", "").contains(word))
                && !error.contains("__")
        };
        assert!(matches!(found[..], [error] if says_it(error)), "{line}\n{found:#?}");
        count += 1;
    }
    assert_eq!(errors.len(), count, "{printed}");
}

#[tokio::test]
async fn queries_work_on_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("sqlite://{}?mode=rwc", folder.path().join("test.db").display());
    queries_work(&url, "", SQLITE, "").await;
}

/// Gives the tables a schema of their own, since both tests may run on one server.
async fn on_postgres(variable: &str, extension: &str, types: Types, feature: &str) {
    let url = std::env::var(variable).unwrap();
    let separator = if url.contains('?') { '&' } else { '?' };
    let url = format!("{url}{separator}options=-csearch_path%3Dmpcol_{feature},public");
    let setup = format!(
        "SELECT pg_advisory_xact_lock(1); CREATE EXTENSION IF NOT EXISTS {extension} SCHEMA public;
         CREATE SCHEMA IF NOT EXISTS mpcol_{feature};"
    );
    queries_work(&url, &setup, types, feature).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn queries_work_on_postgres() {
    let types = Types { vector: "FLOAT4[]", geometry: "geometry", ..POSTGRES };
    on_postgres("MPCOL_POSTGRES_URL", "postgis", types, "postgis").await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn queries_work_with_pgvector() {
    let types = Types { vector: "vector(2)", geometry: "BYTEA", ..POSTGRES };
    on_postgres("MPCOL_PGVECTOR_URL", "vector", types, "pgvector").await;
}

#[tokio::test]
#[ignore = "needs MariaDB: run scripts/test"]
async fn queries_work_on_mariadb() {
    let types = Types {
        json: "JSON",
        geometry: "GEOMETRY",
        small: ["INT UNSIGNED", "4000000000"],
        single: "FLOAT",
        ..SQLITE
    };
    mysql_database("mpcol_queries", async |url| queries_work(url, "", types, "mysql").await).await;
}
