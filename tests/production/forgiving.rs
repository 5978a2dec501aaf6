//! `on_error`: what is forgiven, and that nothing forgiven is hidden or overwritten.

use std::net::Ipv4Addr;
use std::sync::{Arc, Mutex};

use mpcol::rows::Rows;
use mpcol::{Column, ErrorKind, Model};
use tracing::{Event, Level, Metadata, Subscriber, span};

use crate::harness::TestDb;
use crate::support::{assert_says, texts};

/// Keeps the fields of each of mpcol's warnings.
#[derive(Clone, Default)]
struct Warnings(Arc<Mutex<Vec<String>>>);

impl Subscriber for Warnings {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.target() == "mpcol" && *metadata.level() == Level::WARN
    }

    fn event(&self, event: &Event<'_>) {
        let mut fields = String::new();
        event.record(&mut |field: &tracing::field::Field, value: &dyn std::fmt::Debug| {
            fields += &format!("{field}={value:?} ");
        });
        self.0.lock().unwrap().push(fields);
    }

    fn new_span(&self, _: &span::Attributes<'_>) -> span::Id {
        span::Id::from_u64(1)
    }

    fn record(&self, _: &span::Id, _: &span::Record<'_>) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

/// Returns what the work gives, and the warnings that it caused.
async fn warned<T>(work: impl Future<Output = T>) -> (T, Vec<String>) {
    let warnings = Warnings::default();
    let _guard = tracing::subscriber::set_default(warnings.clone());
    let result = work.await;
    (result, warnings.0.lock().unwrap().clone())
}

newtype!(Scores(Vec<i32>): codec = "json", on_error = "default", max_items = 2);

#[derive(Clone, Debug, PartialEq, Model)]
#[model(table = "t")]
struct Row {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "json", on_error = "default")]
    tags: Vec<String>,
    #[column(codec = "delimited", on_error = "skip")]
    numbers: Option<Vec<u8>>,
    scores: Scores,
    note: String,
}

on_each_driver!(
    async fn a_forgiven_value_is_reported_and_never_overwritten_unasked(db: &TestDb<Db>) {
        db.run(
            "CREATE TABLE t (id BIGINT NOT NULL PRIMARY KEY, tags VARCHAR(50), numbers VARCHAR(50), scores VARCHAR(50) NOT NULL, note VARCHAR(50) NOT NULL);
             INSERT INTO t VALUES (1, '[\"a\"', '1', '[]', ''), (2, NULL, NULL, '[]', ''), (3, '[ ]', '1;x;300;4', '[]', ''),
                 (4, '[]', '', '[1,2,3]', ''), (5, '[ ]', '1', '[1]', '')",
        )
        .await;
        let (rows, warnings) = warned(async { fetch!(db, "SELECT * FROM t ORDER BY id") }).await;
        let rows: Vec<Row> = rows.unwrap();
        let read = rows.iter().map(|row| (row.tags.len(), row.numbers.clone(), row.scores.0.len()));
        let expected = [
            (0, Some(vec![1]), 0),
            (0, None, 0),
            (0, Some(vec![1, 4]), 0),
            (0, Some(vec![]), 0),
            (0, Some(vec![1]), 1),
        ];
        assert_eq!(read.collect::<Vec<_>>(), expected);
        assert_eq!(warnings.len(), 5, "{warnings:#?}");
        assert_says(&warnings[0], &["type=\"Row\"", "field=\"tags\"", "not JSON"]);
        assert_says(&warnings[3], &["field=\"numbers\"", "item 2", "300"]);

        let report = Row::rewrite_rows(&**db).await.unwrap();
        assert_eq!((report.faulty(), report.rewritten()), (4, 1), "{report}");
        assert_eq!(db.count("t WHERE tags = '[\"a\"' OR tags IS NULL OR (tags = '[ ]' AND id = 3) OR scores = '[1,2,3]'").await, 4);

        type Change = fn(&mut Row);
        let changes: [(i64, Change); 4] = [
            (1, |row| row.tags.push("b".into())),
            (2, |row| row.tags.push("b".into())),
            (3, |row| row.numbers = None),
            (4, |row| row.scores.0.push(1)),
        ];
        for (id, change) in changes {
            assert_says(
                Row::modify(&id, &**db, change).await.unwrap_err(),
                &["forgave", "`update`"],
            );
            Row::modify(&id, &**db, |row| row.note = "seen".into()).await.unwrap();
        }
        Row::modify(&1, &**db, |row| row.tags = Vec::new()).await.unwrap();
        assert_eq!(Row::check_rows(&**db).await.unwrap().faulty(), 4);
        rows[0].update(&**db).await.unwrap();
        assert_eq!(Row::check_rows(&**db).await.unwrap().faulty(), 3);

        let mistyped: sqlx::Result<Vec<Row>> =
            fetch!(db, "SELECT id, id AS tags, numbers, scores, note FROM t");
        assert_says(mistyped.unwrap_err(), &["wrong SQL type"]);
    }
);

#[tokio::test]
async fn text_that_is_not_utf8_and_a_null_item_are_forgiven() {
    #[derive(Debug, PartialEq, Model)]
    struct T {
        #[column(codec = "delimited", on_error = "default")]
        tags: Option<Vec<String>>,
        #[column(codec = "array", on_error = "default")]
        numbers: Vec<i32>,
        scores: Scores,
    }
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await.unwrap();
    let query =
        "SELECT CAST(x'ff' AS TEXT) AS tags, '[1,null]' AS numbers, CAST(x'ff' AS TEXT) AS scores";
    let (row, warnings) = warned(sqlx::query_as::<_, T>(query).fetch_one(&pool)).await;
    assert_eq!(
        (row.unwrap(), warnings.len()),
        (T { tags: None, numbers: vec![], scores: Scores(vec![]) }, 3)
    );
}

#[test]
fn skipping_drops_whole_items_and_invents_none() {
    newtype!(Numbers(Vec<u8>): codec = "delimited", on_error = "skip", max_items = 2);
    newtype!(Counted(Vec<u8>): codec = "delimited", on_error = "skip", counted);
    newtype!(Hosts(Vec<Ipv4Addr>): codec = "delimited", on_error = "skip", item = "display", max_items = 1);
    newtype!(Words(Vec<String>): codec = "delimited", on_error = "skip");
    let cases: [(&str, &[u8]); 6] = [
        ("x", &[]),
        ("x;1;y;2;z", &[1, 2]),
        ("1;\"2;3\";4", &[1, 4]),
        ("1;\"2;3", &[1]),
        ("\"1\"\"\"x;2", &[2]),
        (";;1", &[1]),
    ];
    for (stored, expected) in cases {
        assert_eq!(Numbers::from_stored(stored).unwrap().0, expected, "{stored}");
    }
    assert_eq!(Numbers::from_stored("1;2;x;3").unwrap_err().kind(), ErrorKind::TooManyItems);
    assert_eq!(Counted::from_stored("2;x;7;").unwrap().0, [7]);
    assert!(Counted::from_stored("3;x;7;").is_err());
    assert_eq!(Hosts::from_stored("home;10.0.0.1;").unwrap().0, [Ipv4Addr::new(10, 0, 0, 1)]);
    assert_eq!(Words::from_stored("a;\"b\"c;d").unwrap().0, texts(&["a", "d"]));
}

#[test]
fn an_earlier_form_forgives_nothing() {
    newtype!(Old(Vec<i32>): codec = "delimited", on_error = "default");
    newtype!(New(Vec<i32>): codec = "json", upgrade_from = Old);
    impl From<Old> for New {
        fn from(old: Old) -> Self {
            Self(old.0)
        }
    }
    assert_eq!(New::from_stored("1;2").unwrap().0, [1, 2]);
    assert!(New::from_stored("1;x").is_err());
}

#[test]
fn the_new_form_forgives_a_bad_row_of_an_earlier_form() {
    newtype!(Old(Vec<i32>): codec = "delimited");
    newtype!(New(Vec<i32>): codec = "json", upgrade_from = Old, on_error = "default");
    impl From<Old> for New {
        fn from(old: Old) -> Self {
            Self(old.0)
        }
    }
    assert_eq!(New::from_stored("1;2").unwrap().0, [1, 2]);
    assert!(New::from_stored("1;x").unwrap().0.is_empty());
}
