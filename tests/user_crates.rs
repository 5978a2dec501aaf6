//! Builds the crates in `tests/crates`, which need manifests of their own.

use std::process::{Command, Output};
use std::sync::{Mutex, PoisonError};

use sqlx::AnyPool;

/// Runs cargo there with the versions that this workspace has locked, one call at a time.
fn cargo(arguments: &str, database_url: &str) -> Output {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    std::fs::copy("Cargo.lock", "tests/crates/Cargo.lock").unwrap();
    Command::new(env!("CARGO"))
        .args(arguments.split(' '))
        .current_dir("tests/crates")
        .env("CARGO_TARGET_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/crates"))
        .env("DATABASE_URL", database_url)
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
    let url = std::env::var("MPCOL_MYSQL_URL").unwrap();
    let pool = sqlx::MySqlPool::connect(&url).await.unwrap();
    sqlx::raw_sql("CREATE DATABASE IF NOT EXISTS mpcol_checked").execute(&pool).await.unwrap();
    let (address, query) = url.split_once('?').unwrap_or((&url, ""));
    checked_macros_work(
        &format!("{}/mpcol_checked?{query}", address.rsplit_once('/').unwrap().0),
        ["BLOB", "TEXT"],
        "mysql",
    )
    .await;
    sqlx::raw_sql("DROP DATABASE mpcol_checked").execute(&pool).await.unwrap();
}
