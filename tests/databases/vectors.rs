//! `codec = "vector"`.

use half::f16;
use mpcol::Model;
use sqlx::QueryBuilder;

use crate::harness::TestDb;
use crate::support::*;

newtype!(Singles(Vec<f32>): codec = "vector");
newtype!(Halves(Vec<f16>): codec = "vector");

#[derive(Model)]
struct Passage {
    id: i64,
    #[column(codec = "vector")]
    embedding: [f32; 2],
}

on_each_database_with!(pgvector "vector":
    async fn vectors_come_back(db: &TestDb<Db>) {
        round_trip!(db, [codec = "vector"] Option<Vec<f32>>, [Some(vec![0.1, -0.0, f32::MAX, 1e-45]), Some(vec![1.0; 16_000]), None]);
        round_trip!(db, [codec = "vector"] [f16; 3], [[f16::MAX, f16::from_bits(1), f16::from_f32(-0.1)]]);
    }

    async fn text_is_told_from_a_blob_by_its_type(db: &TestDb<Db>) {
        assert_eq!(scalar!(db, Singles, "SELECT '[1, 2.5]'").unwrap().0, [1.0, 2.5]);
        let blob = scalar!(db, Singles, db.select_blob(), b"[12]".to_vec()).unwrap();
        assert_eq!(blob.0, [f32::from_le_bytes(*b"[12]")]);
        assert_fails(scalar!(db, Singles, "SELECT '[1,NaN]'"), &["item 1", "NaN"]);
        assert_fails(scalar!(db, Singles, "SELECT '[1,2'"), &["not a vector"]);
    }

    async fn a_column_that_does_not_take_the_vector_is_found(db: &TestDb<Db>) {
        expect!(db, #[column(codec = "vector")] Option<[f32; 3]>, [
            &[("BLOB", ""), ("INTEGER", "wrong type")],
            &[("vector", ""), ("vector(3)", ""), ("REAL[]", ""), ("vector(4)", "dimension 4"), ("halfvec(3)", "narrow"), ("BYTEA", "wrong type"), ("FLOAT8[]", "wrong type")],
            &[("BINARY(12)", ""), ("VARBINARY(8)", "narrow")],
        ]);
        expect!(db, #[column(codec = "vector")] Option<Vec<f32>>, [&[], &[("vector(3)", "max_items = 3")], &[]]);
    }
);

on_each_driver!(
    async fn a_missing_extension_is_named(db: &TestDb<Db>) {
        let created = Passage::create_table(&**db).await;
        let found = Passage::check_table(&**db).await.unwrap();
        let inserted = Passage { id: 1, embedding: [1.0, 2.0] }.insert(&**db).await;
        if <Db as sqlx::Database>::NAME == "PostgreSQL" {
            assert_says(&found[0], &["passage.embedding", "CREATE EXTENSION vector"]);
            assert_fails(created, &["CREATE EXTENSION vector"]);
            assert_fails(inserted, &["CREATE EXTENSION vector"]);
        } else {
            assert_eq!(found, []);
            let blob = scalar!(db, Vec<u8>, "SELECT embedding FROM passage").unwrap();
            assert_eq!(blob, hex("0000803f 00000040"));
        }
    }
);

on_postgres_with!("vector":
    async fn pgvector_sees_the_values_that_were_written(db: &TestDb<Db>) {
        let halves = Halves([1.0, 2.5].map(f16::from_f32).into());
        assert_eq!(scalar!(db, String, "SELECT pg_typeof($1) || $1::text", Singles(vec![1.0, 2.5])).unwrap(), "vector[1,2.5]");
        assert_eq!(scalar!(db, String, "SELECT $1::text || pg_typeof($1)", &halves).unwrap(), "[1,2.5]halfvec");
        assert_eq!(scalar!(db, Halves, "SELECT '[1,2.5]'::vector").unwrap(), halves);
        let widened = scalar!(db, Singles, "SELECT '[-0.1,6e-8]'::halfvec").unwrap();
        assert_eq!(widened.0, scalar!(db, Vec<f32>, "SELECT '[-0.1,6e-8]'::halfvec::real[]").unwrap());
        assert_eq!(scalar!(db, Singles, "SELECT '{1,2.5}'::real[]").unwrap().0, [1.0, 2.5]);
        assert_fails(scalar!(db, Halves, "SELECT '[1,0.1]'::vector"), &["item 1", "f16"]);
        assert_fails(scalar!(db, Singles, "SELECT '{1,NaN}'::real[]"), &["item 1", "NaN"]);

        newtype!(Packed(Vec<f32>): codec = "bytes");
        let row = sqlx::query("SELECT '[1]'::vector").fetch_one(&**db).await.unwrap();
        assert_fails(sqlx::Row::try_get_unchecked::<Packed, _>(&row, 0), &["`codec = \"vector\"`"]);
    }

    async fn an_hnsw_index_serves_a_bound_vector(db: &TestDb<Db>) {
        assert_says(Passage::create_table_sql::<Db>(), &["vector(2)"]);
        Passage::create_table(&**db).await.unwrap();
        let rows: Vec<_> = (0..2000_i16).map(|n| Passage { id: n.into(), embedding: [n.into(), 0.0] }).collect();
        Passage::insert_many(&rows, &**db).await.unwrap();
        db.run("CREATE INDEX nearby ON passage USING hnsw (embedding vector_l2_ops); ANALYZE passage").await;
        let nearest = |start: &str| {
            let mut query = QueryBuilder::<Db>::new(format!("{start} id FROM passage ORDER BY embedding <-> "));
            query.push_bind(Passage::COLUMNS.embedding.encode(&[7.2, 0.0]).unwrap()).push(" LIMIT 1");
            query
        };
        assert_says(plan!(db, nearest("EXPLAIN SELECT")), &["Index Scan using nearby"]);
        assert_eq!(nearest("SELECT").build_query_scalar::<i64>().fetch_one(&**db).await.unwrap(), 7);
    }
);
