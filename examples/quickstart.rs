//! Stores a model in SQLite, reads it back, and shows a refused write.

use mpcol::{Column, Element, Model};
use serde::{Deserialize, Serialize};

#[derive(Debug, PartialEq, Element)]
struct Point {
    x: f64,
    y: f64,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Notes {
    author: String,
}

/// A type that sqlx can bind and read.
#[derive(Debug, PartialEq, Column)]
#[column(codec = "bytes", max_len = 80)]
struct Samples(Vec<f64>);

/// A row whose fields stay plain Rust types.
#[derive(Debug, PartialEq, Model)]
#[model(table = "curves")]
struct Curve {
    #[column(primary_key)]
    id: i64,
    #[column(max_len = 20)]
    name: String,
    #[column(codec = "bytes")]
    points: Vec<Point>,
    #[column(codec = "delimited", max_len = 200, min_items = 1)]
    tags: Vec<String>,
    #[column(codec = "json")]
    notes: Option<Notes>,
    samples: Samples,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Curve::create_table(&pool).await?;

    let curve = Curve {
        id: 1,
        name: "ramp".into(),
        points: vec![Point { x: 0.0, y: 0.1 }, Point { x: 1.0, y: f64::INFINITY }],
        tags: vec!["test".into(), "with; a separator".into()],
        notes: Some(Notes { author: "lab".into() }),
        samples: Samples(vec![0.5; 10]),
    };
    curve.insert(&pool).await?;

    let curves: Vec<Curve> = sqlx::query_as("SELECT * FROM curves").fetch_all(&pool).await?;
    println!("read back: {curves:?}");
    assert_eq!(curves.first(), Some(&curve));

    let too_long = Curve { id: 2, samples: Samples(vec![0.5; 11]), ..curve };
    let refusal = too_long.insert(&pool).await.expect_err("eleven floats take 88 bytes");
    println!("refused: {refusal}");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
