//! `codec = "vector"` with sqlite-vec. Loading that needs `unsafe`, which mpcol's own crates forbid.

use std::ffi::{c_char, c_int};

use libsqlite3_sys::{sqlite3, sqlite3_api_routines, sqlite3_auto_extension};
use mpcol::Model;

#[derive(Debug, PartialEq, Model)]
struct Passage {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "vector")]
    embedding: [f32; 2],
}

type Init = unsafe extern "C" fn(*mut sqlite3, *mut *mut c_char, *const sqlite3_api_routines) -> c_int;

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    // SAFETY: it is an extension's entry point, which its crate declares with no parameters.
    unsafe { sqlite3_auto_extension(Some(std::mem::transmute::<*const (), Init>(sqlite_vec::sqlite3_vec_init as _))) };
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    let create = "CREATE VIRTUAL TABLE passage USING vec0(id INTEGER PRIMARY KEY, embedding float[2]);
                  INSERT INTO passage VALUES (1, vec_f32('[1,2.5]'))";
    sqlx::raw_sql(create).execute(&pool).await?;
    assert_eq!(Passage::check_table(&pool).await?, []);
    Passage { id: 2, embedding: [-4.0, 0.5] }.insert(&pool).await?;

    let seen: String = sqlx::query_scalar("SELECT vec_to_json(embedding) FROM passage WHERE id = 2").fetch_one(&pool).await?;
    assert_eq!(seen, "[-4.000000,0.500000]");
    let question = Passage::COLUMNS.embedding.encode(&[1.0, 2.0]).unwrap();
    let nearest = sqlx::query_as::<_, Passage>("SELECT * FROM passage WHERE embedding MATCH ? AND k = 1");
    assert_eq!(nearest.bind(question).fetch_one(&pool).await?, Passage { id: 1, embedding: [1.0, 2.5] });
    Ok(())
}
