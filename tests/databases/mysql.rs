//! The types that MySQL has for itself, and MariaDB by the same name or not at all.

use std::collections::BTreeMap;

use mpcol::Model;
use mpcol::rows::Rows;
use sqlx::QueryBuilder;

use crate::harness::TestDb;
use crate::support::*;

on_mariadb!(
    async fn a_json_column_of_mysql_or_mariadb_is_adopted(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "json", max_len = 9)]
            tags: Vec<String>,
            #[column(codec = "array")]
            ids: Vec<u32>,
            #[column(codec = "json")]
            votes: BTreeMap<String, u64>,
        }
        let row = |id, tags: &[&str]| T {
            id,
            tags: texts(tags),
            ids: vec![1, u32::MAX],
            votes: [("aa".into(), 1 << 60), ("b".into(), id as u64)].into(),
        };
        db.run("CREATE TABLE t (id BIGINT PRIMARY KEY, tags JSON NOT NULL, ids JSON NOT NULL, votes JSON NOT NULL)").await;
        assert_eq!(T::check_table(&**db).await.unwrap(), []);
        row(1, &["é", "b"]).insert(&**db).await.unwrap();
        T::upsert_many(&[row(2, &["x"]), row(2, &["É"])], &**db).await.unwrap();
        assert_eq!(
            fetch!(db, "SELECT * FROM t").ok(),
            Some(vec![row(1, &["é", "b"]), row(2, &["É"])])
        );
        let report = T::check_rows(&**db).await.unwrap();
        assert_eq!([report.rows(), report.outdated(), report.faulty()], [2, 0, 0], "{report}");

        let (first, columns) = (row(1, &["é", "b"]), T::COLUMNS);
        for (search, expected) in [
            (columns.tags.contains("é"), &[1][..]),
            (columns.tags.equals(&first.tags), &[1]),
            (columns.ids.contains(&u32::MAX), &[1, 2]),
            (columns.ids.equals(&first.ids), &[1, 2]),
            (columns.votes.equals(&first.votes), &[1]),
        ] {
            let mut query = QueryBuilder::<Db>::new("SELECT id FROM t WHERE ");
            search.push_to(&mut query).unwrap();
            let found: Vec<i64> = query.build_query_scalar().fetch_all(&**db).await.unwrap();
            assert_eq!(found, expected, "{:?}", query.sql());
        }
    }

    // MySQL 8 and MariaDB 10 have no `VECTOR`, and keep the same bytes in a `BINARY`.
    async fn a_vector_column_of_mysql_or_mariadb_is_adopted(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "vector")]
            c: [f32; 2],
        }
        let has_vectors = db.try_run("DO STRING_TO_VECTOR('[1]')").await.is_ok();
        let (declared, stored) = match has_vectors {
            true => ("VECTOR(2)", "STRING_TO_VECTOR('[1,-2.5]')"),
            false => ("BINARY(8)", "x'0000803F000020C0'"),
        };
        db.run(&format!("CREATE TABLE t (id BIGINT PRIMARY KEY, c {declared} NOT NULL); INSERT INTO t VALUES (1, {stored})")).await;
        assert_eq!(T::check_table(&**db).await.unwrap(), []);
        T { id: 2, c: [0.1, f32::MAX] }.upsert(&**db).await.unwrap();
        let expected = vec![T { id: 1, c: [1.0, -2.5] }, T { id: 2, c: [0.1, f32::MAX] }];
        assert_eq!(fetch!(db, "SELECT * FROM t").ok(), Some(expected));
        let report = T::check_rows(&**db).await.unwrap();
        assert_eq!([report.rows(), report.outdated(), report.faulty()], [2, 0, 0], "{report}");
    }
);
