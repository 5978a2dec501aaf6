//! Builds the crates in `tests/crates`, which need manifests of their own.

mod queries;

use std::process::{Command, Output};
use std::sync::{Mutex, PoisonError};

use sqlx::AnyPool;

fn cargo(arguments: &str, database_url: &str) -> Output {
    cargo_with(arguments, &[("DATABASE_URL", database_url)])
}

/// Runs cargo there with the versions that this workspace has locked, one call at a time.
fn cargo_with(arguments: &str, variables: &[(&str, &str)]) -> Output {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    std::fs::copy("Cargo.lock", "tests/crates/Cargo.lock").unwrap();
    Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .current_dir("tests/crates")
        .env("CARGO_TARGET_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/crates"))
        .envs(variables.iter().copied())
        .output()
        .unwrap()
}

#[track_caller]
fn assert_succeeds(output: &Output) {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn generated_code_survives_renaming_hostile_names_and_strict_lints() {
    assert_succeeds(&cargo("clippy -p strict", ""));
}

#[test]
fn an_option_whose_feature_is_off_names_the_feature() {
    let output = cargo("check -p featureless --message-format short --color never", "");
    let errors = String::from_utf8_lossy(&output.stderr);
    let errors: Vec<_> = errors.lines().filter(|line| line.contains(": error")).collect();
    let features = ["json", "xml", "wkb", "pco", "gzip", "chrono", "msgpack", "postcard", "zstd"];
    assert_eq!(errors.len(), features.len(), "{errors:#?}");
    for (error, feature) in errors.iter().zip(features) {
        assert!(error.contains(&format!("cargo feature `{feature}`")), "{error}");
    }
}

#[test]
fn sqlite_vec_takes_and_gives_vectors() {
    assert_succeeds(&cargo("run -p with-sqlite-vec", ""));
}

async fn checked_macros_work(url: &str, [blob, array]: [&str; 2], features: &str) {
    sqlx::any::install_default_drivers();
    let pool = AnyPool::connect(url).await.unwrap();
    let create = format!(
        "DROP TABLE IF EXISTS mpcol_checked;
         CREATE TABLE mpcol_checked (id BIGINT NOT NULL, points {blob} NOT NULL, tags TEXT, overridden {blob} NOT NULL, levels {array})"
    );
    sqlx::raw_sql(sqlx::AssertSqlSafe(create)).execute(&pool).await.unwrap();
    let output = cargo(&format!("run -p checked --features={features}"), url);
    sqlx::raw_sql("DROP TABLE mpcol_checked").execute(&pool).await.unwrap();
    assert_succeeds(&output);
}

#[tokio::test]
async fn checked_macros_work_on_sqlite() {
    let folder = tempfile::tempdir().unwrap();
    let url = format!("sqlite://{}?mode=rwc", folder.path().join("test.db").display());
    checked_macros_work(&url, ["BLOB", "TEXT"], "").await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL: run scripts/test"]
async fn checked_macros_work_on_postgres() {
    checked_macros_work(
        &std::env::var("MPCOL_POSTGRES_URL").unwrap(),
        ["BYTEA", "FLOAT8[]"],
        "postgres",
    )
    .await;
}

#[tokio::test]
#[ignore = "needs MariaDB: run scripts/test"]
async fn checked_macros_work_on_mariadb() {
    let test = async |url: &str| checked_macros_work(url, ["BLOB", "TEXT"], "mysql").await;
    mysql_database("mpcol_checked", test).await;
}

/// Runs a test with the URL of a new database.
async fn mysql_database(name: &str, test: impl AsyncFnOnce(&str)) {
    let url = std::env::var("MPCOL_MYSQL_URL").unwrap();
    let pool = sqlx::MySqlPool::connect(&url).await.unwrap();
    let run = |sql: String| sqlx::raw_sql(sqlx::AssertSqlSafe(sql)).execute(&pool);
    run(format!("CREATE DATABASE IF NOT EXISTS {name}")).await.unwrap();
    let (address, query) = url.split_once('?').unwrap_or((&url, ""));
    test(&format!("{}/{name}?{query}", address.rsplit_once('/').unwrap().0)).await;
    run(format!("DROP DATABASE {name}")).await.unwrap();
}
