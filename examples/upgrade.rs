//! Moves a table of `1,5;2,5` text to bytes, while its old rows stay readable.

use mpcol::{Column, Model};

/// What the other program wrote.
#[derive(Column)]
#[column(codec = "delimited", decimal = ',')]
struct CommaText(Vec<f64>);

#[derive(Debug, PartialEq, Model)]
struct Measurement {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "bytes", version = 1, upgrade_from = CommaText)]
    levels: Vec<f64>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    // SQLite keeps a blob in any column. docs/changing-a-format.md has the ALTER for the others.
    let existing = "CREATE TABLE measurement (id INTEGER PRIMARY KEY, levels TEXT NOT NULL);
                    INSERT INTO measurement VALUES (1, '1,5;2,5'), (2, '1,234')";
    sqlx::raw_sql(existing).execute(&pool).await?;
    Measurement { id: 3, levels: vec![0.1] }.insert(&pool).await?;

    let all = || sqlx::query_as::<_, Measurement>("SELECT * FROM measurement ORDER BY id");
    let mixed = all().fetch_all(&pool).await?;
    println!("old and new rows: {mixed:?}");
    assert_eq!(mixed[0].levels, [1.5, 2.5]);

    // A row is written back in the new form.
    for row in &mixed {
        row.update(&pool).await?;
    }
    let left = sqlx::query("SELECT 1 FROM measurement WHERE typeof(levels) = 'text'");
    assert!(left.fetch_optional(&pool).await?.is_none());
    assert_eq!(all().fetch_all(&pool).await?, mixed);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
