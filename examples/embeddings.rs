//! A nearest-neighbour search: in SQLite with no server, or on pgvector when given a URL.
//!
//!     cargo run --example embeddings -- postgres://localhost/a_database_with_pgvector

use std::error::Error;

use mpcol::{Model, PackedRef};
use sqlx::{Connection, PgConnection, Row, SqliteConnection};

const DIMENSIONS: usize = 768;
type Embedding = [f32; DIMENSIONS];

#[derive(Model)]
struct Passage {
    #[column(max_len = 100)]
    title: String,
    #[column(codec = "vector")]
    embedding: Embedding,
}

/// A wave stands in for a language model here. Waves of like pitch are alike.
fn embed(pitch: f32) -> Embedding {
    std::array::from_fn(|n| (n as f32 * pitch).sin())
}

fn passages() -> [Passage; 3] {
    [("low", 0.1), ("middle", 0.2), ("high", 0.3)]
        .map(|(title, pitch)| Passage { title: title.into(), embedding: embed(pitch) })
}

/// The vectors are blobs here, and are compared in place in their rows.
async fn nearest_in_sqlite(question: &Embedding) -> Result<String, Box<dyn Error>> {
    let mut db = SqliteConnection::connect("sqlite::memory:").await?;
    Passage::create_table(&mut db).await?;
    Passage::insert_many(&passages(), &mut db).await?;

    let mut best = (f32::MIN, String::new());
    for row in sqlx::query("SELECT title, embedding FROM passage").fetch_all(&mut db).await? {
        let embedding: PackedRef<f32> = row.try_get("embedding")?;
        let score = embedding.iter().zip(question).map(|(a, b)| a * b).sum();
        if score > best.0 {
            best = (score, row.try_get("title")?);
        }
    }
    Ok(best.1)
}

/// The same model has a `vector(768)` here, so the server searches. The table is a temporary one.
async fn nearest_in_pgvector(url: &str, question: &Embedding) -> Result<String, Box<dyn Error>> {
    let mut connection = PgConnection::connect(url).await?;
    let mut db = connection.begin().await?;
    sqlx::raw_sql("SET LOCAL search_path = pg_temp, public").execute(&mut *db).await?;
    Passage::create_table(&mut *db).await?;
    Passage::insert_many(&passages(), &mut *db).await?;

    let nearest = sqlx::query_scalar("SELECT title FROM passage ORDER BY embedding <=> $1 LIMIT 1");
    Ok(nearest.bind(Passage::COLUMNS.embedding.encode(question)?).fetch_one(&mut *db).await?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let question = embed(0.201);
    let title = match std::env::args().nth(1) {
        Some(url) => nearest_in_pgvector(&url, &question).await?,
        None => nearest_in_sqlite(&question).await?,
    };
    println!("nearest: {title}");
    Ok(())
}

#[tokio::test]
async fn runs() {
    assert_eq!(nearest_in_sqlite(&embed(0.201)).await.unwrap(), "middle");
}

#[tokio::test]
#[ignore = "needs pgvector: run scripts/test"]
async fn runs_on_pgvector() {
    let url = std::env::var("MPCOL_PGVECTOR_URL").unwrap();
    let mut db = PgConnection::connect(&url).await.unwrap();
    sqlx::raw_sql("CREATE EXTENSION IF NOT EXISTS vector").execute(&mut db).await.unwrap();
    assert_eq!(nearest_in_pgvector(&url, &embed(0.201)).await.unwrap(), "middle");
}
