//! Many rows reach PostgreSQL as an array for each column. The outcome is that of one `insert` each.

use chrono::{DateTime, NaiveDate, Utc};
use mpcol::Model;
use mpcol::rows::Rows;
use rust_decimal::Decimal;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Postgres};

use crate::harness::TestDb;
use crate::support::*;

#[derive(Clone, Debug, PartialEq, Model)]
#[model(table = "t")]
struct Row {
    #[column(primary_key)]
    id: i64,
    name: Option<String>,
    #[column(codec = "delimited")]
    tags: Vec<String>,
}

fn rows() -> Vec<Row> {
    let name = |id| (id % 3 > 0).then(|| format!("n{id}"));
    (1..=300).map(|id| Row { id, name: name(id), tags: texts(&["a;b", "c"]) }).collect()
}

/// Writes the rows in each way after `setup`, and gives what `shown` then holds, or the error's code.
async fn both_ways<M>(
    db: &TestDb<Postgres>,
    setup: &str,
    shown: &str,
    rows: &[M],
) -> Result<Vec<String>, String>
where
    M: for<'q> mpcol::Writable<'q, Postgres> + Sync,
{
    let mut outcomes = Vec::new();
    for is_batch in [true, false] {
        let mut transaction = db.begin().await.unwrap();
        transaction.clear_cached_statements().await.unwrap();
        sqlx::raw_sql(db.sql(setup)).execute(&mut *transaction).await.unwrap();
        let outcome = async {
            if is_batch {
                assert_eq!(M::insert_many(rows, &mut *transaction).await?, rows.len() as u64);
            } else {
                for row in rows {
                    row.insert(&mut *transaction).await?;
                }
            }
            sqlx::query_scalar(db.sql(&format!("SELECT r::text FROM {shown} r")))
                .fetch_all(&mut *transaction)
                .await
        };
        outcomes.push(
            outcome
                .await
                .map_err(|error| error.as_database_error().unwrap().code().unwrap().into_owned()),
        );
    }
    assert_eq!(outcomes[0], outcomes[1], "{setup}");
    outcomes.remove(0)
}

on_postgres!(
    async fn a_batch_meets_what_an_insert_meets(db: &TestDb<Db>) {
        let table = |name: &str| format!("CREATE TABLE {name} (id int8, name text, tags text);");
        let (t, u) = (table("t"), table("u"));
        let guarded = |check: &str| {
            format!(
            "{t} ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON t USING ({check}); CREATE ROLE {role};
             GRANT USAGE ON SCHEMA {role} TO {role}; GRANT ALL ON t TO {role}; SET LOCAL ROLE {role}", role = db.schema)
        };
        let cases = [
            (t.clone(), "t", Ok(300)),
            ("CREATE DOMAIN d AS varchar(20); CREATE TABLE t (tags d, id numeric, name char(5), n serial)".into(), "t", Ok(300)),
            ("CREATE TABLE t (id int2, name varchar(3), tags text)".into(), "t", Err("22001")),
            ("CREATE TABLE t (id int8, name int4, tags text)".into(), "t", Err("42804")),
            ("CREATE TABLE t (id int8, name text NOT NULL DEFAULT '', tags text)".into(), "t", Err("23502")),
            (format!("{u} CREATE VIEW t AS SELECT * FROM u"), "u", Ok(300)),
            (format!("{u} CREATE VIEW t AS SELECT * FROM u WHERE id < 299 WITH CHECK OPTION"), "u", Err("44000")),
            (format!("{t} {u} CREATE RULE r AS ON INSERT TO t WHERE NEW.id > 100 DO INSTEAD INSERT INTO u VALUES (NEW.*)"), "u", Ok(200)),
            (format!("{t} {u} CREATE RULE r AS ON INSERT TO t DO ALSO INSERT INTO u (name) VALUES (NEW.tags || NEW.id)"), "u", Ok(300)),
            (guarded("id > 0"), "t", Ok(300)),
            (guarded("id < 299"), "t", Err("42501")),
            ("CREATE TABLE t (id int8 GENERATED ALWAYS AS IDENTITY, name text, tags text)".into(), "t", Err("428C9")),
            ("CREATE TABLE t (n int8 GENERATED ALWAYS AS IDENTITY, id int8, name text, tags text)".into(), "t", Ok(300)),
            ("CREATE TABLE t (id int8, name text, tags text) PARTITION BY RANGE (id); CREATE TABLE u PARTITION OF t FOR VALUES FROM (0) TO (51); CREATE TABLE v PARTITION OF t DEFAULT".into(), "u", Ok(50)),
        ];
        for (setup, shown, expected) in cases {
            let outcome = both_ways(db, &setup, shown, &rows()).await;
            assert_eq!(outcome.as_ref().map(Vec::len).map_err(String::as_str), expected, "{setup}");
        }
    }

    async fn a_batch_keeps_values_of_each_type(db: &TestDb<Db>) {
        #[derive(Model)]
        #[model(table = "t")]
        struct Wide {
            flag: bool,
            small: i16,
            large: i64,
            float: Option<f64>,
            price: Decimal,
            day: NaiveDate,
            at: Option<DateTime<Utc>>,
            raw: Vec<u8>,
            #[column(codec = "bytes")]
            packed: Option<Vec<f32>>,
            #[column(codec = "json", jsonb)]
            document: Option<Vec<String>>,
            #[column(codec = "xml")]
            markup: Vec<String>,
        }
        #[derive(Model)]
        #[model(table = "t")]
        struct Nested {
            #[column(codec = "array")]
            ids: Option<Vec<i32>>,
            name: String,
        }
        let rng = &mut fastrand::Rng::with_seed(1);
        let wide: Vec<_> = (0..300)
            .map(|_| Wide {
                flag: rng.bool(),
                small: rng.i16(..),
                large: rng.i64(..),
                float: rng.bool().then(|| any_f64(rng)),
                price: Decimal::new(rng.i64(..), rng.u32(..9)),
                day: NaiveDate::from_num_days_from_ce_opt(rng.i32(1..800_000)).unwrap(),
                at: DateTime::from_timestamp(rng.i64(..1 << 32).max(0), 0).filter(|_| rng.bool()),
                raw: list(rng, |rng| rng.u8(..)),
                packed: rng.bool().then(|| list(rng, fastrand::Rng::f32)),
                document: rng.bool().then(|| list(rng, awkward_text)),
                markup: list(rng, awkward_text),
            })
            .collect();
        let stored = both_ways(db, &Wide::create_table_sql::<Db>(), "t", &wide).await;
        assert_eq!(stored.unwrap().len(), 300);
        let nested: Vec<_> = (0..300)
            .map(|n| Nested { ids: (n > 0).then(|| vec![n]), name: awkward_text(rng) })
            .collect();
        let stored = both_ways(db, &Nested::create_table_sql::<Db>(), "t", &nested).await;
        assert_eq!(stored.unwrap().len(), 300);
    }

    async fn a_server_without_unnest_gets_plain_values(db: &TestDb<Db>) {
        db.run(&format!("CREATE DATABASE {}", db.schema)).await;
        let options = (*db.connect_options()).clone().database(&db.schema);
        let mut connection = PgConnection::connect_with(&options).await.unwrap();
        let setup =
            format!("CREATE SCHEMA {}; ALTER FUNCTION unnest(anyarray) RENAME TO gone", db.schema);
        sqlx::raw_sql(AssertSqlSafe(setup)).execute(&mut connection).await.unwrap();
        Row::create_table(&mut connection).await.unwrap();
        let mut transaction = connection.begin().await.unwrap();
        assert_eq!(Row::insert_many(&rows(), &mut *transaction).await.unwrap(), 300);
        transaction.commit().await.unwrap();
        Row::upsert_many(&rows(), &mut connection).await.unwrap();
        let read: Vec<Row> =
            sqlx::query_as("SELECT * FROM t ORDER BY id").fetch_all(&mut connection).await.unwrap();
        assert_eq!(read, rows());
        connection.close().await.unwrap();
        db.run(&format!("DROP DATABASE {} WITH (FORCE)", db.schema)).await;
    }
);
