//! `codec = "array"`.

use std::collections::HashSet;
use std::fmt::Debug;
use std::str::FromStr;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use mpcol::Model;
use rust_decimal::Decimal;
use sqlx::{QueryBuilder, Row};

use crate::harness::{Server, TestDb};
use crate::support::*;

newtype!(Texts(Vec<Option<String>>): codec = "array");
newtype!(Longs(Vec<i64>): codec = "array");
newtype!(Track(Vec<Point>): codec = "array");

fn parsed<T: FromStr<Err: Debug>>(texts: &str) -> [Vec<T>; 2] {
    [texts.split(' ').map(|text| text.parse().unwrap()).collect(), vec![]]
}

fn awkward() -> Vec<Option<String>> {
    let texts = ["", "NULL", "a,b", " {\"x\"} ", "\\", "é😀\n"].map(|text| Some(text.into()));
    texts.into_iter().chain([None]).collect()
}

on_each_driver!(
    async fn lists_of_any_item_come_back(db: &TestDb<Db>) {
        round_trip!(db, [codec = "array"] Vec<Option<String>>, [awkward(), vec![]]);
        round_trip!(db, [codec = "array", max_items = 2] Option<Vec<Point>>, [Some(vec![point(-0.0, f64::NAN), point(5e-324, f64::NEG_INFINITY)]), Some(vec![]), None]);
    }
);

on_each_database!(
    async fn each_type_of_item_comes_back(db: &TestDb<Db>) {
        round_trip!(db, [codec = "array"] Vec<bool>, parsed("true false"));
        round_trip!(db, [codec = "array"] Vec<(i8, u8)>, [vec![(-128, 255)]]);
        round_trip!(db, [codec = "array"] Vec<[Option<u16>; 2]>, [vec![[Some(65535), None]]]);
        round_trip!(db, [codec = "array"] Vec<i64>, parsed("-9223372036854775808 9223372036854775807"));
        round_trip!(db, [codec = "array"] Vec<f32>, parsed("0.1 -0 1e-45 3.4028235e38 16777216 inf NaN"));
        round_trip!(db, [codec = "array"] Vec<(Color, char)>, [vec![(Color::Green, ' ')]]);
        round_trip!(db, [codec = "array"] HashSet<u32>, [[9, 10, u32::MAX].into()]);
        round_trip!(db, [codec = "array"] Vec<uuid::Uuid>, [vec![uuid::Uuid::max()]]);
        round_trip!(db, [codec = "array"] Vec<Decimal>, parsed("1.50 -0.00001 0 0.00 10000 79228162514264337593543950335 0.0000000000000000000000000001"));
        round_trip!(db, [codec = "array"] Vec<NaiveDate>, parsed("2024-02-29 -4713-11-24 0000-01-01 +262142-12-31"));
        round_trip!(db, [codec = "array"] Vec<NaiveTime>, parsed("00:00:00 23:59:59.999999"));
        round_trip!(db, [codec = "array"] Vec<NaiveDateTime>, parsed("1969-12-31T23:59:59.5 -0043-03-15T12:00:00"));
        round_trip!(db, [codec = "array"] Vec<DateTime<Utc>>, parsed("2024-02-29T12:30:00.000001Z -0043-03-15T12:00:00Z +10000-01-01T00:00:00Z"));
    }

    async fn aggregates_and_literals_are_read(db: &TestDb<Db>) {
        let rows = "FROM (SELECT 1 AS n UNION ALL SELECT 2) AS numbers";
        for aggregate in db.pick::<&[&str]>([
            &["json_group_array"],
            &["array_agg", "json_agg", "jsonb_agg"],
            &["json_arrayagg"],
        ]) {
            assert_eq!(
                scalar!(db, Longs, &format!("SELECT {aggregate}(n) {rows}")).unwrap().0,
                [1, 2]
            );
        }
        let literal = scalar!(db, Texts, "SELECT $1", r#"[0:2]={a, "b c" ,NULL}"#).unwrap();
        assert_eq!(literal.0, [Some("a".into()), Some("b c".into()), None]);
    }

    async fn a_value_binds_alone_and_through_encode(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(codec = "array")]
            c: Vec<Point>,
        }
        let track = Track(vec![point(1.5, 2.0), point(3.0, 4.0)]);
        let as_text = db.pick(["SELECT $1", "SELECT $1::text", "SELECT CAST($1 AS CHAR)"]);
        let json = "[[1.5,2.0],[3.0,4.0]]";
        let expected = db.pick([json, "{{1.5,2},{3,4}}", json]);
        assert_eq!(
            scalar!(db, Option<String>, as_text, T::COLUMNS.c.encode_option(None).unwrap())
                .unwrap(),
            None
        );
        assert_eq!(scalar!(db, String, as_text, &track).unwrap(), expected);
        assert_eq!(
            scalar!(db, String, as_text, T::COLUMNS.c.encode(&track.0).unwrap()).unwrap(),
            expected
        );
    }

    async fn a_column_that_loses_items_is_found(db: &TestDb<Db>) {
        expect!(db, #[column(codec = "array")] Option<Vec<i32>>, [
            &[("TEXT", ""), ("JSON", "numeric affinity")],
            &[("INT[]", ""), ("BIGINT[]", ""), ("NUMERIC[]", ""), ("SMALLINT[]", "narrow"), ("REAL[]", "wrong type"), ("JSONB", "`codec = \"json\"`"), ("TEXT", "wrong type")],
            &[("JSON", ""), ("VARCHAR(9)", "narrow")],
        ]);
        if db.server == Server::Postgres {
            db.run("CREATE TYPE mood AS ENUM ('ok')").await;
        }
        expect!(db, #[column(codec = "array")] Option<Vec<String>>, [&[], &[("VARCHAR[]", ""), ("VARCHAR(3)[]", "narrow"), ("mood[]", "cast")], &[]]);
        expect!(db, #[column(codec = "array")] Option<Vec<Decimal>>, [&[], &[("NUMERIC(10,2)[]", "rounds")], &[]]);
        expect!(db, #[column(codec = "array")] Option<Vec<NaiveTime>>, [&[], &[("TIME(3)[]", "rounds")], &[]]);
        expect!(db, #[column(codec = "array", max_items = 2)] Option<Vec<Point>>, [
            &[],
            &[("REAL[]", "narrow"), ("FLOAT8[] CHECK (cardinality(c) <= 4)", ""), ("FLOAT8[] CHECK (cardinality(c) <= 3)", "at most 1 item")],
            &[],
        ]);
    }
);

/// Reads a value in a prepared query and in a simple one, which must agree.
macro_rules! read {
    ($db:expr, $type:ty, $value:expr) => {{
        newtype!(Read($type): codec = "array");
        let statement = format!("SELECT {}", $value);
        let simple = sqlx::raw_sql($db.sql(&statement)).fetch_one(&**$db).await.unwrap();
        let [simple, prepared] = [simple.try_get::<Read, _>(0), scalar!($db, Read, &statement)];
        assert_eq!(simple.as_ref().ok(), prepared.as_ref().ok(), "{statement}");
        prepared.map(|read| read.0)
    }};
}

on_postgres!(
    async fn the_server_sees_the_values_that_were_written(db: &TestDb<Db>) {
        macro_rules! spelt {
            ($type:ty, $value:expr) => {{
                newtype!(Spelt($type): codec = "array");
                scalar!(db, String, &format!("SELECT pg_typeof($1) || ' ' || $1::text -- {}", stringify!($type)), Spelt($value)).unwrap()
            }};
        }
        let first = |[list, _]: [Vec<_>; 2]| list;
        assert_eq!(
            spelt!(Vec<Decimal>, first(parsed("1.50 -12345.00001"))),
            "numeric[] {1.50,-12345.00001}"
        );
        assert_eq!(spelt!(HashSet<u8>, [9, 10].into()), "smallint[] {10,9}");
        assert_eq!(
            spelt!(NaiveDate, "-0043-03-15".parse().unwrap()),
            r#"date[] {"0044-03-15 BC"}"#
        );
        assert_eq!(
            spelt!(NaiveTime, "12:30:00.5".parse().unwrap()),
            "time without time zone[] {12:30:00.5}"
        );
        assert_eq!(
            spelt!(DateTime<Utc>, "2024-02-29T12:30:00Z".parse().unwrap()),
            r#"timestamp with time zone[] {"2024-02-29 12:30:00+00"}"#
        );
        assert_eq!(
            scalar!(db, Vec<Option<String>>, "SELECT $1", Texts(awkward())).unwrap(),
            awkward()
        );
    }

    async fn other_types_are_read_where_they_convert_exactly(db: &TestDb<Db>) {
        db.run("CREATE TYPE color AS ENUM ('Red', 'Blue'); CREATE DOMAIN id AS INT").await;
        assert_eq!(read!(db, Vec<i64>, "'[5:6]={1,2}'::int[]").unwrap(), [1, 2]);
        assert_eq!(read!(db, Vec<i64>, "'{1}'::id[]").unwrap(), [1]);
        assert_eq!(read!(db, Vec<u8>, "'{1.00,200}'::numeric[]").unwrap(), [1, 200]);
        assert_eq!(read!(db, Vec<f64>, "'{0.1}'::real[]").unwrap(), [f64::from(0.1_f32)]);
        assert_eq!(read!(db, Vec<f64>, "'{0.10,-1e3}'::numeric[]").unwrap(), [0.1, -1000.0]);
        assert_eq!(read!(db, Vec<f32>, "'{0.5}'::float8[]").unwrap(), [0.5]);
        assert_eq!(read!(db, Vec<Color>, "'{Blue}'::color[]").unwrap(), [Color::Blue]);
        assert_eq!(read!(db, Vec<String>, "'{a}'::varchar[]").unwrap(), ["a"]);
        let json = read!(db, Vec<f64>, "to_json('{1e300,-Infinity}'::float8[])");
        assert_eq!(json.unwrap(), [1e300, f64::NEG_INFINITY]);
    }

    async fn what_does_not_convert_names_its_item(db: &TestDb<Db>) {
        assert_fails(read!(db, Vec<i32>, "'{1,NULL}'::int[]"), &["item 1", "NULL", "`Option`"]);
        assert_fails(read!(db, Vec<u8>, "'{1,2,256}'::smallint[]"), &["item 2", "256", "u8"]);
        assert_fails(read!(db, Vec<f32>, "'{0.5,0.1}'::float8[]"), &["item 1", "f32"]);
        assert_fails(read!(db, Vec<f64>, "'{9007199254740993}'::bigint[]"), &["item 0", "f64"]);
        assert_fails(read!(db, Vec<f64>, "'{0.1000000000000000000001}'::numeric[]"), &["item 0"]);
        assert_fails(read!(db, Vec<i32>, "'{1.5}'::float8[]"), &["item 0", "1.5"]);
        assert_fails(read!(db, Vec<NaiveDate>, "'{infinity}'::date[]"), &["item 0"]);
        assert_fails(read!(db, Vec<NaiveTime>, "'{24:00}'::time[]"), &["item 0"]);
        assert_fails(read!(db, Vec<i32>, "'{{1,2}}'::int[]"), &["item 0", "second dimension of 2"]);
        assert_fails(read!(db, Vec<Point>, "'{1,2}'::float8[]"), &["item 0", "one dimension"]);
        assert_fails(read!(db, Vec<Point>, "'{{{1,2}}}'::float8[]"), &["item 0", "two dimensions"]);
        assert_fails(read!(db, Vec<String>, "'{1}'::int[]"), &["wrong SQL type"]);
        assert_fails(
            read!(db, Vec<DateTime<Utc>>, "'{2024-01-01}'::timestamp[]"),
            &["wrong SQL type"],
        );
    }

    async fn a_gin_index_serves_contains(db: &TestDb<Db>) {
        #[derive(Model)]
        struct Post {
            #[column(codec = "array")]
            tags: Vec<String>,
        }
        Post::create_table(&**db).await.unwrap();
        let posts: Vec<_> = (0..3000).map(|n| Post { tags: vec![n.to_string()] }).collect();
        Post::insert_many(&posts, &**db).await.unwrap();
        db.run("CREATE INDEX by_tag ON post USING gin (tags); ANALYZE post").await;
        for search in
            [Post::COLUMNS.tags.contains("7"), Post::COLUMNS.tags.contains_any(&["7", "8"])]
        {
            let mut query = QueryBuilder::<Db>::new("EXPLAIN SELECT * FROM post WHERE ");
            search.push_to(&mut query).unwrap();
            assert_says(plan!(db, query), &["Index Scan on by_tag"]);
        }
    }

    async fn any_reports_a_native_array(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(codec = "array")]
            c: Vec<i64>,
        }
        T::create_table(&**db).await.unwrap();
        assert_says(&T::check_table(&db.other).await.unwrap()[0], &["`Any`", "bigint[]"]);
    }
);
