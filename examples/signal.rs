//! A sampled signal of a million points, compressed field by field.

use mpcol::{Element, Model};

#[derive(PartialEq, Element)]
struct Sample {
    seconds: f64,
    level: f64,
}

#[derive(PartialEq, Model)]
struct Recording {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "bytes", compress = "pco", max_items = 2_000_000)]
    samples: Vec<Sample>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Recording::create_table(&pool).await?;

    let sample = |n: u32| {
        let (seconds, noise) = (f64::from(n) * 0.001, f64::from(n.wrapping_mul(n) % 1009 % 8));
        Sample { seconds, level: (2048.0 + 1500.0 * seconds.sin()).round() + noise }
    };
    let recording = Recording { id: 1, samples: (0..1_000_000).map(sample).collect() };
    recording.insert(&pool).await?;

    let read: Recording = sqlx::query_as("SELECT * FROM recording").fetch_one(&pool).await?;
    assert!(read == recording);
    let size: i64 =
        sqlx::query_scalar("SELECT length(samples) FROM recording").fetch_one(&pool).await?;
    println!("16000000 bytes of samples are stored in {size}, and read back exactly");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
