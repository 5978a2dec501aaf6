//! What only PostgreSQL has.

use mpcol::Model;
use sqlx::Row;

use crate::harness::TestDb;
use crate::support::*;

newtype!(Samples(Vec<f64>): codec = "bytes");
newtype!(Tags(Vec<String>): codec = "delimited");
newtype!(Text(Vec<u8>): codec = "json");
newtype!(Binary(Vec<u8>): codec = "json", jsonb);

on_postgres!(
    async fn a_native_array_is_not_read_as_bytes(db: &TestDb<Db>) {
        let row = sqlx::query("SELECT ARRAY[1.0]::float8[], '[\"a\"]'::json")
            .fetch_one(&**db)
            .await
            .unwrap();
        assert_fails(row.try_get_unchecked::<Samples, _>(0), &["wrong SQL type", "FLOAT8[]"]);
        assert_fails(row.try_get_unchecked::<Tags, _>(1), &["wrong SQL type", "JSON"]);
        assert_fails(row.try_get::<Vec<Samples>, _>(0), &["mismatched types"]);
    }

    async fn a_type_of_the_users_own_is_an_error_in_a_simple_query(db: &TestDb<Db>) {
        db.run("CREATE TYPE mood AS ENUM ('ok')").await;
        let row = sqlx::raw_sql("SELECT 'ok'::mood").fetch_one(&**db).await.unwrap();
        assert_fails(row.try_get_unchecked::<Tags, _>(0), &["wrong SQL type"]);
        assert_fails(row.try_get::<Vec<Tags>, _>(0), &["mismatched types"]);
    }

    async fn column_types_go_in_arrays(db: &TestDb<Db>) {
        let (samples, tags) =
            (vec![Samples(vec![1.0]), Samples(vec![])], vec![Tags(texts(&["a", ";"]))]);
        assert_eq!(scalar!(db, Vec<Samples>, "SELECT $1::bytea[]", &samples).unwrap(), samples);
        assert_eq!(scalar!(db, Vec<Tags>, "SELECT $1::text[]", &tags).unwrap(), tags);
        assert_eq!(
            scalar!(db, Vec<Text>, "SELECT $1::json[]", [Text(vec![1])]).unwrap(),
            [Text(vec![1])]
        );
        assert_eq!(
            scalar!(db, Vec<Binary>, "SELECT $1::jsonb[]", [Binary(vec![1])]).unwrap(),
            [Binary(vec![1])]
        );
    }

    async fn jsonb_is_bound_as_jsonb(db: &TestDb<Db>) {
        assert!(scalar!(db, bool, "SELECT $1 @> '[2]'", Binary(vec![1, 2])).unwrap());
        assert_eq!(scalar!(db, Option<Binary>, "SELECT $1", None::<Binary>).unwrap(), None);
    }

    async fn xml_and_domains_are_read(db: &TestDb<Db>) {
        newtype!(Xml(Vec<i32>): codec = "xml");
        db.run("CREATE DOMAIN tags AS text").await;
        assert_eq!(
            scalar!(db, Xml, "SELECT '<ArrayOfInt><int>1</int></ArrayOfInt>'::xml").unwrap().0,
            [1]
        );
        assert_eq!(scalar!(db, Tags, "SELECT 'a;b'::tags").unwrap().0, ["a", "b"]);
    }

    async fn arrays_are_plain_fields_with_limits(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Survey {
            #[column(min_items = 1, max_items = 2)]
            scores: Vec<i32>,
            names: Option<Vec<Option<String>>>,
            price: rust_decimal::Decimal,
        }
        let survey = |scores| Survey {
            scores,
            names: Some(vec![None, Some("a".into())]),
            price: rust_decimal::Decimal::MAX,
        };
        Survey::create_table(&**db).await.unwrap();
        assert_eq!(Survey::check_table(&**db).await.unwrap(), []);
        survey(vec![1]).insert(&**db).await.unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM survey").ok(), Some(vec![survey(vec![1])]));
        assert_fails(survey(vec![]).insert(&**db).await, &["Survey.scores", "min_items"]);
        assert_fails(db.try_run("UPDATE survey SET scores = '{1,2,3}'").await, &["check"]);
        let read: sqlx::Result<Vec<Survey>> =
            fetch!(db, "SELECT scores || scores || scores AS scores, names, price FROM survey");
        assert_fails(read, &["Survey.scores", "max_items"]);
    }
);
