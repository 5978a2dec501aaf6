//! PostgreSQL arrays beside extensions and the user's own types.

use mpcol::Model;
use mpcol::rows::Rows;
use sqlx::QueryBuilder;

use crate::harness::TestDb;
use crate::support::*;

on_postgres_with!("intarray":
    async fn a_search_is_not_shadowed_by_an_extension(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(codec = "array")]
            small: Vec<i16>,
            #[column(codec = "array")]
            large: Vec<i32>,
        }
        db.run("CREATE TABLE t (small int2[], large int4[]); INSERT INTO t VALUES ('{1,2}', '{3,NULL}')").await;
        let searches = [T::COLUMNS.small.contains(&1), T::COLUMNS.small.contains_any(&[2, 9]), T::COLUMNS.large.contains(&3)];
        for search in searches {
            let mut query = QueryBuilder::<Db>::new("SELECT count(*) FROM t WHERE ");
            search.push_to(&mut query).unwrap();
            assert_eq!(query.build_query_scalar::<i64>().fetch_one(&**db).await.unwrap(), 1);
        }
    }
);

on_postgres!(
    async fn an_array_is_cast_to_its_declared_type(db: &TestDb<Db>) {
        #[derive(Clone, Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "array", sql_type = "cat[] DEFAULT '{}'")]
            cats: Vec<String>,
            #[column(codec = "array", item = "display", sql_type = "inet[]")]
            hosts: Option<Vec<std::net::IpAddr>>,
            #[column(codec = "array", sql_type = "short[]")]
            codes: Vec<String>,
        }
        db.run("CREATE TYPE cat AS ENUM ('a', 'b c'); CREATE DOMAIN short AS VARCHAR(2)").await;
        T::create_table(&**db).await.unwrap();
        let mismatches = T::check_table(&**db).await.unwrap();
        assert_eq!(Vec::from_iter(mismatches.iter().map(mpcol::Mismatch::column)), [Some("codes")]);
        let hosts = Some(vec!["192.0.2.1".parse().unwrap(), "::1".parse().unwrap()]);
        let row = |id| T { id, cats: texts(&["b c"]), hosts: hosts.clone(), codes: texts(&["x"]) };
        row(0).insert(&**db).await.unwrap();
        T::insert_many(&Vec::from_iter((1..300).map(row)), &**db).await.unwrap();
        T { hosts: None, ..row(1) }.update(&**db).await.unwrap();
        T::upsert_many(&[row(1), row(300)], &**db).await.unwrap();
        let changed = T::modify(&2, &**db, |row| row.cats.push("a".into())).await.unwrap();
        assert_eq!(changed, T { cats: texts(&["b c", "a"]), ..row(2) });
        assert_eq!(db.count("t WHERE 'b c' = ANY (cats) AND hosts[2] = '::1'").await, 301);
        assert_fails(T { codes: texts(&["long"]), ..row(301) }.insert(&**db).await, &["too long"]);
    }
);
