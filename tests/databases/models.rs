//! Writing and reading single rows.

use mpcol::{ErrorKind, Model};
use serde::{Deserialize, Serialize};
use sqlx::QueryBuilder;

use crate::harness::TestDb;
use crate::support::*;

newtype!(Samples(Vec<f64>): codec = "bytes", max_len = 80);
newtype!(Memo(Notes): codec = "json");

impl From<Vec<f64>> for Samples {
    fn from(samples: Vec<f64>) -> Self {
        Self(samples)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Notes {
    author: String,
}

#[derive(Clone, Debug, PartialEq, Model)]
#[model(table = "curves")]
struct Curve {
    #[column(primary_key)]
    id: i64,
    #[column(max_len = 20)]
    name: String,
    #[column(codec = "bytes")]
    points: Vec<Point>,
    #[column(codec = "delimited", max_len = 200, min_items = 1)]
    tags: Vec<String>,
    #[column(codec = "json")]
    notes: Option<Notes>,
    samples: Samples,
}

fn curve(id: i64) -> Curve {
    Curve {
        id,
        name: "熊 😀 ".into(),
        points: vec![point(0.1, f64::INFINITY)],
        tags: texts(&["a;b", ""]),
        notes: (id % 2 == 0).then(|| Notes { author: "\"é\"".into() }),
        samples: Samples(vec![1.0; 10]),
    }
}

on_each_driver!(
    async fn a_model_is_created_written_and_read(db: &TestDb<Db>) {
        Curve::create_table(&**db).await.unwrap();
        Curve::create_table(&**db).await.unwrap();
        assert_eq!(curve(1).insert(&**db).await.unwrap().rows_affected(), 1);
        curve(2).insert(&mut *db.acquire().await.unwrap()).await.unwrap();
        let mut transaction = db.begin().await.unwrap();
        curve(3).insert(&mut *transaction).await.unwrap();
        transaction.rollback().await.unwrap();

        let pool = (**db).clone();
        let spawned = tokio::spawn(async move {
            let mut connection = pool.acquire().await?;
            curve(4).insert(&mut *connection).await?;
            curve(4).update(&mut *connection).await?;
            Curve::insert_many(&[curve(5)], &mut *connection).await?;
            Curve::create_table(&mut *connection).await?;
            Curve::check_table(&mut *connection).await
        });
        assert_eq!(spawned.await.unwrap().unwrap(), []);
        assert_eq!(
            fetch!(db, "SELECT * FROM curves ORDER BY id").ok(),
            Some([1, 2, 4, 5].map(curve).to_vec())
        );
    }

    async fn a_refusal_is_an_mpcol_error_and_writes_no_row(db: &TestDb<Db>) {
        Curve::create_table(&**db).await.unwrap();
        let bad = Curve { samples: Samples(vec![0.0; 11]), name: "a\0".into(), ..curve(1) };
        let Err(sqlx::Error::Encode(error)) = bad.insert(&**db).await else {
            panic!("not refused")
        };
        let error = error.downcast::<mpcol::Error>().unwrap();
        assert_eq!(
            error.iter().map(mpcol::Error::kind).collect::<Vec<_>>(),
            [ErrorKind::Lossy, ErrorKind::TooLong]
        );
        assert_says(error, &["Curve.name", "NUL", "Curve.samples", "88", "80"]);
        assert_eq!(db.count("curves").await, 0);
    }

    async fn update_goes_by_every_column_of_the_key(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Cell {
            #[column(primary_key)]
            sheet: String,
            #[column(codec = "delimited")]
            values: Vec<i32>,
            #[column(primary_key, codec = "bytes")]
            at: [u8; 2],
        }
        let cell = |sheet: &str, row, value| Cell {
            sheet: sheet.into(),
            values: vec![value],
            at: [row, 0],
        };
        Cell::create_table(&**db).await.unwrap();
        Cell::insert_many(&[cell("a", 1, 1), cell("a", 2, 2), cell("A", 1, 3)], &**db)
            .await
            .unwrap();
        assert_eq!(cell("a", 1, 4).update(&**db).await.unwrap().rows_affected(), 1);
        assert_eq!(cell("b", 1, 5).update(&**db).await.unwrap().rows_affected(), 0);
        let mut read: Vec<Cell> = fetch!(db, "SELECT * FROM cell").unwrap();
        read.sort_by_key(|cell| cell.values[0]);
        assert_eq!(read, [cell("a", 2, 2), cell("A", 1, 3), cell("a", 1, 4)]);
        assert_eq!(Cell::check_table(&**db).await.unwrap(), []);
    }

    async fn the_database_numbers_generated_keys(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Event {
            #[column(primary_key, generated)]
            id: i32,
            #[column(generated, sql_type = "BIGINT DEFAULT 7")]
            stamp: i64,
            name: String,
        }
        #[derive(Model)]
        struct Ticket {
            #[column(primary_key, generated)]
            id: Option<i64>,
        }
        let event = |id, stamp, name: &str| Event { id, stamp, name: name.into() };
        Event::create_table(&**db).await.unwrap();
        // A cluster's keys step by the number of its nodes.
        let numbering = db.pick([
            "SELECT 1",
            "SELECT 1::int8",
            "SELECT CAST(@@auto_increment_increment AS SIGNED)",
        ]);
        let step = scalar!(db, i64, numbering).unwrap();
        let first = event(50, 0, "a").insert_returning_id(&**db).await.unwrap();
        assert!((1..=step).contains(&first), "{first}");
        assert_eq!(event(50, 0, "b").insert_returning_id(&**db).await.unwrap(), first + step);
        let [a, b] = [first, first + step].map(|id| i32::try_from(id).unwrap());
        event(b, 0, "c").update(&**db).await.unwrap();
        assert_eq!(
            fetch!(db, "SELECT * FROM event ORDER BY id").ok(),
            Some(vec![event(a, 7, "a"), event(b, 7, "c")])
        );

        Ticket::create_table(&**db).await.unwrap();
        assert_eq!(
            Ticket::insert_many(&[Ticket { id: None }, Ticket { id: None }], &**db).await.unwrap(),
            2
        );
        assert_eq!(Ticket { id: None }.insert_returning_id(&**db).await.unwrap(), first + 2 * step);
        Ticket { id: Some(first + 2 * step) }.update(&**db).await.unwrap();
        assert_eq!(
            [Event::check_table(&**db).await.unwrap(), Ticket::check_table(&**db).await.unwrap()],
            [[], []]
        );
    }

    async fn arguments_serve_a_statement_of_ones_own(db: &TestDb<Db>) {
        Curve::create_table(&**db).await.unwrap();
        let statement = db.sql("INSERT INTO curves VALUES ($1, $2, $3, $4, $5, $6)");
        sqlx::query_with(statement, curve(1).arguments::<Db>().unwrap())
            .execute(&**db)
            .await
            .unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM curves").ok(), Some(vec![curve(1)]));
    }

    async fn blanks_read_as_defaults_and_json_null_as_none(db: &TestDb<Db>) {
        #[derive(Debug, Default, PartialEq, Model)]
        struct Blank {
            #[column(codec = "json", or_default)]
            list: Vec<i32>,
            #[column(codec = "json")]
            notes: Option<Notes>,
            memo: Option<Memo>,
            #[column(or_default)]
            number: i64,
            #[column(or_default, max_len = 4, pad)]
            text: Option<String>,
        }
        #[derive(Debug, PartialEq, Model)]
        struct Holds {
            #[column(codec = "json")]
            notes: Option<serde_json::Value>,
        }
        Blank::create_table(&**db).await.unwrap();
        db.run("INSERT INTO blank VALUES (NULL, NULL, NULL, NULL, NULL), ('', 'null', 'null', 0, ''), ('null', NULL, NULL, 0, '  ')").await;
        assert_eq!(
            fetch!(db, "SELECT * FROM blank").ok(),
            Some(vec![Blank::default(), Blank::default(), Blank::default()])
        );
        assert_eq!(
            fetch!(db, "SELECT * FROM blank WHERE notes IS NOT NULL").ok(),
            Some(vec![Holds { notes: Some(serde_json::Value::Null) }])
        );
        assert_fails(
            Blank { text: Some(String::new()), ..Blank::default() }.insert(&**db).await,
            &["Blank.text", "or_default"],
        );
    }

    async fn a_types_own_default_is_not_none(db: &TestDb<Db>) {
        newtype!(Tags(Vec<String>): codec = "delimited", or_default);
        #[derive(Debug, PartialEq, Model)]
        struct Post {
            #[column(primary_key, codec = "json")]
            key: Vec<u8>,
            #[column(max_items = 5)]
            tags: Option<Tags>,
        }
        Post::create_table(&**db).await.unwrap();
        Post { key: vec![1], tags: None }.insert(&**db).await.unwrap();
        for tags in [Some(Tags(vec![])), None] {
            let post = Post { key: vec![1], tags };
            assert_eq!(post.update(&**db).await.unwrap().rows_affected(), 1);
            assert_eq!(fetch!(db, "SELECT * FROM post").ok(), Some(vec![post]));
        }
    }

    async fn a_plain_blob_has_its_bytes_for_items(db: &TestDb<Db>) {
        #[derive(Debug, Model)]
        struct File {
            #[column(min_items = 2, max_items = 3)]
            data: Option<Vec<u8>>,
        }
        db.run("CREATE TABLE file (data BLOB)").await;
        File { data: None }.insert(&**db).await.unwrap();
        assert_fails(File { data: Some(vec![0]) }.insert(&**db).await, &["File.data", "min_items"]);
        execute!(db, "INSERT INTO file VALUES ($1)", vec![0_u8; 4]).unwrap();
        let read: sqlx::Result<Vec<File>> = fetch!(db, "SELECT * FROM file");
        assert_fails(read, &["File.data", "max_items"]);
    }

    async fn a_plain_text_is_padded(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Code {
            #[column(max_len = 4, pad = '0', align = "right")]
            code: String,
        }
        Code::create_table(&**db).await.unwrap();
        Code { code: "12".into() }.insert(&**db).await.unwrap();
        assert_eq!(scalar!(db, String, "SELECT code FROM code").unwrap(), "0012");
        assert_eq!(fetch!(db, "SELECT * FROM code").ok(), Some(vec![Code { code: "12".into() }]));
        assert_fails(Code { code: "01".into() }.insert(&**db).await, &["Code.code", "padding"]);
    }
);

on_each_database!(
    async fn encoded_values_go_into_a_query_builder(db: &TestDb<Db>) {
        Curve::create_table(&**db).await.unwrap();
        let (columns, rows) = (Curve::COLUMNS, [curve(1), curve(2)]);
        let mut query = QueryBuilder::<Db>::new("INSERT INTO curves ");
        query.push_values(&rows, |mut values, row| {
            values
                .push_bind(columns.id.encode(&row.id).unwrap())
                .push_bind(columns.name.encode(&row.name).unwrap());
            values
                .push_bind(columns.points.encode(&row.points).unwrap())
                .push_bind(columns.tags.encode(&row.tags).unwrap());
            values
                .push_bind(columns.notes.encode(&row.notes).unwrap())
                .push_bind(columns.samples.encode(&row.samples).unwrap());
        });
        query.build().execute(&**db).await.unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM curves ORDER BY id").ok(), Some(rows.to_vec()));
        assert_fails(columns.name.encode(&"x".repeat(21)), &["Curve.name", "21"]);
        assert_fails(columns.tags.encode(&vec![]), &["Curve.tags", "min_items"]);
    }

    async fn flattened_converted_and_sqlx_json_fields_are_written(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Key {
            #[column(primary_key, max_len = 3)]
            code: String,
        }
        #[derive(Debug, PartialEq, Model)]
        struct Wide<T: Model, N> {
            #[sqlx(try_from = "i32")]
            size: u64,
            #[sqlx(flatten)]
            key: T,
            #[sqlx(try_from = "Samples")]
            samples: Vec<f64>,
            #[sqlx(json)]
            #[column(max_items = 1)]
            notes: Vec<Notes>,
            #[sqlx(json(nullable))]
            maybe: Option<Notes>,
            #[sqlx(skip)]
            cached: std::marker::PhantomData<fn()>,
            any: N,
        }
        type Row = Wide<Key, Option<f64>>;
        let notes = || Notes { author: "a".into() };
        let row = |size, code: &str| Row {
            size,
            key: Key { code: code.into() },
            samples: vec![1.0],
            notes: vec![notes()],
            maybe: None,
            cached: Default::default(),
            any: None,
        };

        assert_eq!(
            Row::SCHEMA.iter().map(|column| column.name()).collect::<Vec<_>>(),
            ["size", "code", "samples", "notes", "maybe", "any"]
        );
        db.run(&Row::create_table_sql::<Db>()).await;
        row(1, "a").insert(&**db).await.unwrap();
        let changed = Row { maybe: Some(notes()), any: Some(1.5), ..row(2, "a") };
        changed.update(&**db).await.unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM wide").ok(), Some(vec![changed]));
        assert_eq!(Row::check_table(&**db).await.unwrap(), []);

        let bad = Row { samples: vec![0.0; 11], notes: vec![notes(); 2], ..row(u64::MAX, "long") };
        assert_fails(
            bad.insert(&**db).await,
            &["Wide.size", "i32", "Key.code", "Wide.samples", "88", "Wide.notes"],
        );
    }
);
