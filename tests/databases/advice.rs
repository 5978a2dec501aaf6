//! Following an error or a mismatch never changes what a column's rows mean.

use mpcol::Model;
use sqlx::Row;

use crate::harness::{Server, TestDb};
use crate::support::*;

/// Asserts that both the read and `check_table` give this advice for a field over such a column.
macro_rules! advises {
    ($db:expr, $declared:expr, $value:expr, #[$options:meta] $type:ty, $advice:expr) => {{
        #[derive(Debug, Model)]
        struct T {
            #[$options]
            c: $type,
        }
        let create = format!("CREATE TABLE t (c {} NOT NULL)", $declared);
        $db.run(&format!("DROP TABLE IF EXISTS t; {create}; INSERT INTO t VALUES ({})", $value))
            .await;
        let read = sqlx::query_as::<_, T>("SELECT * FROM t").persistent(false);
        let error =
            read.fetch_all(&**$db).await.map(|rows| rows.into_iter().map(|row| row.c).count());
        let mismatch = T::check_table(&**$db).await.unwrap().remove(0);
        for message in [error.unwrap_err().to_string(), mismatch.to_string()] {
            assert!(message.contains($advice) && !message.contains("declare it"), "{message}");
        }
    }};
}

on_each_database!(
    async fn text_under_a_binary_codec_is_read_and_not_altered(db: &TestDb<Db>) {
        let text = db.pick(["TEXT", "TEXT", "TEXT COLLATE utf8mb4_bin"]);
        advises!(db, text, "'[1.5]'", #[column(codec = "bytes")] Vec<f64>, "such as `json`");
    }

    async fn sqlites_binary_json_is_named(db: &TestDb<Db>) {
        newtype!(Ids(Vec<u8>): codec = "json");
        if db.server == Server::Sqlite {
            assert_fails(scalar!(db, Ids, "SELECT jsonb('[1,2]')"), &["JSONB", "`json(column)`"]);
            assert_eq!(scalar!(db, Ids, "SELECT json(jsonb('[1,2]'))").unwrap().0, [1, 2]);
        }
        let row = sqlx::query("SELECT ''").fetch_one(&**db).await.unwrap();
        assert_fails(row.try_get::<Ids, _>(0), &["`or_default`"]);
    }
);

on_postgres!(
    async fn postgres_own_types_are_read_and_not_altered(db: &TestDb<Db>) {
        advises!(db, "TEXT[]", "'{a,b}'", #[column(codec = "delimited")] Vec<String>, "`codec = \"array\"`");
        advises!(db, "JSONB", "'[1]'", #[column(codec = "bytes")] Vec<f64>, "`codec = \"json\"`");
    }
);

on_mariadb!(
    async fn a_geometry_is_read_and_not_altered(db: &TestDb<Db>) {
        let line = "ST_GeomFromText('MULTIPOINT(1 2)')";
        advises!(db, "GEOMETRY", line, #[column(codec = "bytes")] Vec<Point>, "`srid`");
        advises!(db, "GEOMETRY", line, #[column(codec = "wkb")] Vec<Point>, "`srid`");
    }
);
