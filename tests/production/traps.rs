//! What the README says about the alternatives to mpcol, and what the manual lists as traps.

use chrono::NaiveDate;
use mpcol::rows::Rows;
use mpcol::{Column, Element, Model};
use sqlx::FromRow;
use sqlx::types::Json;

use crate::harness::TestDb;
use crate::support::{Point, assert_fails, bits, point, texts};
use crate::{CREATE_POSTS, Post};

#[test]
fn a_new_field_scrambles_old_rows() {
    #[derive(Clone, Debug, PartialEq, Element)]
    struct Solid(f64, f64, f64);
    newtype!(Old(Vec<Point>): codec = "bytes");
    newtype!(New(Vec<Solid>): codec = "bytes");
    let stored = Old(vec![point(1.0, 2.0), point(3.0, 4.0), point(5.0, 6.0)]).to_stored().unwrap();
    let scrambled = [Solid(1.0, 2.0, 3.0), Solid(4.0, 5.0, 6.0)];
    assert_eq!(New::from_stored(&stored).unwrap().0, scrambled);
}

#[test]
fn swapped_coordinates_are_refused_only_beyond_90_degrees() {
    newtype!(Place((f64, f64)): codec = "wkb", shape = "point", srid = 4326);
    assert_eq!(Place((52.5, 13.4)).validate(), Ok(()));
    assert_fails(Place((37.8, -122.4)).validate(), &["longitude first"]);
}

on_each_database! {
    async fn sqlx_json_loses_a_nan_that_mpcol_keeps(db: &TestDb<Db>) {
        newtype!(Samples(Vec<f64>): codec = "bytes");
        let json = db.pick(["TEXT", "JSONB", "JSON"]);
        db.run(&format!("CREATE TABLE t (theirs {json}, ours BLOB)")).await;
        let samples = vec![1.5, f64::NAN];
        execute!(db, "INSERT INTO t VALUES ($1, $2)", Json(&samples), Samples(samples.clone())).unwrap();
        assert_fails(scalar!(db, Json<Vec<f64>>, "SELECT theirs FROM t"), &["null"]);
        assert_eq!(bits(&scalar!(db, Samples, "SELECT ours FROM t").unwrap().0), bits(&samples));
    }

    async fn a_stricter_limit_makes_an_old_row_unreadable(db: &TestDb<Db>) {
        #[derive(Debug, Model)]
        #[model(table = "t")]
        struct Strict {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "delimited", max_items = 1)]
            tags: Vec<String>,
        }
        db.run(CREATE_POSTS).await;
        db.run("INSERT INTO t VALUES (1, 'a;b')").await;
        assert_fails(Strict::modify(&1, &**db, |row| row.tags.truncate(1)).await, &["max_items"]);
        assert_eq!(Strict::check_rows(&**db).await.unwrap().faulty(), 1);
    }

    async fn update_erases_a_column_that_was_not_selected_and_modify_does_not(db: &TestDb<Db>) {
        #[derive(Debug, Model)]
        #[model(table = "t")]
        struct Partial {
            #[column(primary_key)]
            id: i64,
            #[sqlx(default)]
            #[column(codec = "delimited")]
            tags: Vec<String>,
        }
        db.run(CREATE_POSTS).await;
        db.run("INSERT INTO t VALUES (1, 'a;b')").await;
        assert_eq!(Partial::modify(&1, &**db, |_| {}).await.unwrap().tags, ["a", "b"]);
        let rows: Vec<Partial> = fetch!(db, "SELECT id FROM t").unwrap();
        rows[0].update(&**db).await.unwrap();
        assert_eq!(scalar!(db, String, "SELECT tags FROM t").unwrap(), "");
    }
}

on_postgres! {
    async fn binding_a_list_directly_bypasses_its_codec(db: &TestDb<Db>) {
        db.run(CREATE_POSTS).await;
        let tags = texts(&["a", "b"]);
        let encoded = Post::COLUMNS.tags.encode(&tags).unwrap();
        execute!(db, "INSERT INTO t VALUES (1, $1), (2, $2)", &tags, encoded).unwrap();
        let stored: Vec<(String,)> = fetch!(db, "SELECT tags FROM t ORDER BY id").unwrap();
        assert_eq!(stored, [("{a,b}".into(),), ("a;b".into(),)]);
    }

    async fn only_unprepared_queries_depend_on_session_settings(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Floats(#[column(codec = "array")] Vec<f64>);
        #[derive(Debug, PartialEq, Model)]
        struct Dates(#[column(codec = "array")] Vec<NaiveDate>);
        let floats = "SELECT ARRAY[0.1::float8 + 0.2::float8]";
        let dates = "SELECT ARRAY['2024-03-05'::date]";
        let mut connection = db.acquire().await.unwrap();
        let settings = "SET extra_float_digits = 0; SET DateStyle = 'SQL, DMY'";
        sqlx::raw_sql(settings).execute(&mut *connection).await.unwrap();

        let row = sqlx::raw_sql(floats).fetch_one(&mut *connection).await.unwrap();
        assert_eq!(Floats::from_row(&row).unwrap().0, [0.3]);
        let row = sqlx::raw_sql(dates).fetch_one(&mut *connection).await.unwrap();
        assert_fails(Dates::from_row(&row), &["05/03/2024"]);

        let exact: Floats = sqlx::query_as(floats).fetch_one(&mut *connection).await.unwrap();
        assert_eq!(exact.0, [0.1 + 0.2]);
        let exact: Dates = sqlx::query_as(dates).fetch_one(&mut *connection).await.unwrap();
        assert_eq!(exact.0, [NaiveDate::from_ymd_opt(2024, 3, 5).unwrap()]);
    }
}
