//! Vectors of `f32`, compared in place in their rows.

use mpcol::{Model, PackedRef};
use sqlx::Row;

const DIMENSIONS: usize = 768;

#[derive(Model)]
struct Passage {
    #[column(max_len = 100)]
    title: String,
    #[column(codec = "bytes")]
    embedding: [f32; DIMENSIONS],
}

/// A wave stands in for a language model here. Waves of like pitch are alike.
fn embed(pitch: f32) -> [f32; DIMENSIONS] {
    std::array::from_fn(|n| (n as f32 * pitch).sin())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Passage::create_table(&pool).await?;
    let passages = [("low", 0.1), ("middle", 0.2), ("high", 0.3)];
    let passages =
        passages.map(|(title, pitch)| Passage { title: title.into(), embedding: embed(pitch) });
    Passage::insert_many(&passages, &pool).await?;

    let question = embed(0.201);
    let mut best = (f32::MIN, String::new());
    for row in sqlx::query("SELECT title, embedding FROM passage").fetch_all(&pool).await? {
        let embedding: PackedRef<f32> = row.try_get("embedding")?;
        let score = embedding.iter().zip(question).map(|(a, b)| a * b).sum();
        if score > best.0 {
            best = (score, row.try_get("title")?);
        }
    }
    println!("nearest: {}", best.1);
    assert_eq!(best.1, "middle");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
