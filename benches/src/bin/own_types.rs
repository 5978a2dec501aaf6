//! Arrays and vectors into and out of sqlx's buffers, beside the impls that users have today.

use mpcol_benches::{MILLION, heading, newtype, quick, random, versus};
use sqlx::postgres::PgArguments;
use sqlx::{Arguments, Connection, Encode, PgConnection, Postgres, Row, Type};

newtype!(Array(Vec<f64>): codec = "array");
newtype!(Vector(Vec<f32>): codec = "vector");

fn bind(value: impl for<'q> Encode<'q, Postgres> + Type<Postgres>) -> PgArguments {
    let mut arguments = PgArguments::default();
    arguments.add(value).unwrap();
    arguments
}

fn main() {
    let array = Array(random(MILLION, fastrand::Rng::f64));
    let vector = Vector(random(1536, fastrand::Rng::f32));
    let theirs = pgvector::Vector::from(vector.0.clone());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let row = runtime.block_on(async {
        let mut db = PgConnection::connect(&mpcol_benches::url("MPCOL_PGVECTOR_URL")).await?;
        sqlx::raw_sql("CREATE EXTENSION IF NOT EXISTS vector").execute(&mut db).await?;
        sqlx::query("SELECT $1, $2").bind(&array).bind(&vector).fetch_one(&mut db).await
    });
    let row = row.unwrap();

    heading("PostgreSQL's own types");
    versus!(
        "a million `f64`, `array` write",
        "sqlx's `Vec<f64>`",
        41,
        bind(&array),
        bind(&array.0)
    );
    versus!(
        "a million `f64`, `array` read",
        "sqlx's `Vec<f64>`",
        41,
        row.get::<Array, _>(0),
        row.get::<Vec<f64>, _>(0)
    );
    quick!("1536 `f32`, `vector` write", "the pgvector crate", bind(&vector), bind(&theirs));
    quick!(
        "1536 `f32`, `vector` read",
        "the pgvector crate",
        row.get::<Vector, _>(1),
        row.get::<pgvector::Vector, _>(1)
    );
}
