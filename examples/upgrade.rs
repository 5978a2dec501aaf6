//! Moves a table of `1,5;2,5` text to bytes, while its old rows stay readable.

use mpcol::rows::Rows;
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

    assert_eq!(Measurement::check_table(&pool).await?, []);
    // The report shows what each row would become, before that is made permanent.
    let report = Measurement::check_rows(&pool).await?;
    println!("{report}");
    assert_eq!((report.outdated(), report.faulty()), (2, 0));

    Measurement::rewrite_rows(&pool)
        .on_progress(|so_far| {
            println!(
                "{} of {} rows read, {} rewritten",
                so_far.rows(),
                report.rows(),
                so_far.rewritten()
            )
        })
        .await?;
    let rewritten =
        sqlx::query_as("SELECT * FROM measurement WHERE id = 1 AND typeof(levels) = 'blob'");
    assert_eq!(Measurement { id: 1, levels: vec![1.5, 2.5] }, rewritten.fetch_one(&pool).await?);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
