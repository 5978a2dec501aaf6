//! A search has the same answer wherever it appears in a query, whatever plan that leads to.

use mpcol::{Model, MultiPart};
use sqlx::QueryBuilder;

use crate::harness::TestDb;

/// Queries for the rows of `t` for which `…` holds.
const PLACES: [&str; 9] = [
    "SELECT id FROM t WHERE …",
    "SELECT id FROM t WHERE id NOT IN (SELECT id FROM t WHERE NOT (…))",
    "SELECT t.id FROM t, t AS u WHERE … AND u.id = 1",
    "SELECT t.id FROM t AS u, t WHERE u.id = 1 AND …",
    "SELECT t.id FROM t AS u LEFT JOIN t ON … WHERE u.id = 1",
    "SELECT id FROM t AS u WHERE id IN (SELECT id FROM t WHERE …)",
    "SELECT id FROM t AS u WHERE EXISTS (SELECT 1 FROM t WHERE t.id = u.id AND …)",
    "SELECT id FROM (SELECT * FROM t) AS t WHERE …",
    "SELECT id FROM t ORDER BY (…) DESC LIMIT 2",
];

on_each_database!(
    async fn a_search_finds_the_same_rows_in_any_place(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            id: i64,
            #[column(codec = "json")]
            array: Vec<String>,
            #[column(codec = "delimited", trim)]
            record: Vec<String>,
            #[column(codec = "multipart")]
            parts: MultiPart,
        }
        T::create_table(&**db).await.unwrap();
        db.run(
            r#"INSERT INTO t VALUES (1, '["a","b"]', 'a;b', 'en::b::'), (2, '[]', '', '<en>a</en>'),
            (3, '["B"]', 'B', 'en::B::'), (4, '["a", "b"]', 'a; b', '<en>b</en>')"#,
        )
        .await;

        let columns = T::COLUMNS;
        let both = vec!["a".to_owned(), "b".to_owned()];
        let searches = [
            (columns.array.contains("b"), ""),
            (columns.array.contains_any(&["b", "c"]), ""),
            (columns.array.contains_all(&["a", "b"]), ""),
            (columns.array.equals(&both), ""),
            (columns.record.contains("b"), ""),
            (columns.record.contains_any(&["b", "c"]), ""),
            (columns.record.contains_all(&["a", "b"]), ""),
            (columns.record.equals(&both), ""),
            (columns.record.count(), " = 2"),
            (columns.parts.part("en"), " = 'b'"),
        ];
        for (index, (search, comparison)) in searches.iter().enumerate() {
            for place in PLACES {
                let (before, after) = place.split_once('…').unwrap();
                let mut query = QueryBuilder::<Db>::new(before);
                search.clone().push_to(&mut query).unwrap();
                let query = query.push(comparison).push(after).build_query_scalar::<i64>();
                let found = query.fetch_all(&**db).await;
                let mut found = found.unwrap_or_else(|error| panic!("{index} in {place}: {error}"));
                found.sort_unstable();
                assert_eq!(found, [1, 4], "{index} in {place}");
            }
        }
    }
);
