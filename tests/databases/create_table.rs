//! The tables that `create_table` makes.

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use mpcol::{ColumnType, Model, MultiPart, SqlType};

use crate::harness::{Server, TestDb};
use crate::support::*;

#[derive(Debug, PartialEq, sqlx::Type)]
#[sqlx(transparent)]
struct Cents(i64);

impl SqlType for Cents {
    const TYPE: ColumnType = <i64 as SqlType>::TYPE;
}

on_each_driver!(
    async fn columns_hold_all_that_the_model_allows(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Roomy {
            #[column(codec = "bytes", max_len = 65_536)]
            blob: Vec<u8>,
            #[column(max_len = 16_384)]
            faces: String,
            #[column(codec = "delimited")]
            digits: Vec<String>,
            #[column(codec = "json")]
            number: f64,
            #[column(codec = "json", jsonb, max_len = 7)]
            tight: Vec<u8>,
            #[column(codec = "json", max_len = 9, pad)]
            padded: Vec<u8>,
            #[column(codec = "multipart", compress = "gzip", version = 1)]
            zipped: MultiPart,
            #[column(codec = "bytes", compress = "pco", min_items = 9, max_items = 9)]
            series: Vec<u8>,
            #[column(codec = "flags")]
            access: Access,
        }
        let row = Roomy {
            blob: vec![7; 65_536],
            faces: "😀".repeat(16_384),
            digits: texts(&["007"]),
            number: 1.0,
            tight: vec![1, 2, 3],
            padded: vec![1],
            zipped: [("zh", "熊")].into_iter().collect(),
            series: vec![1; 9],
            access: Access::all(),
        };
        Roomy::create_table(&**db).await.unwrap();
        row.insert(&**db).await.unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM roomy").ok(), Some(vec![row]));
        assert_eq!(Roomy::check_table(&**db).await.unwrap(), []);
    }

    async fn reserved_words_and_quotes_are_names(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        #[model(table = "select \"a\" `b` 'c'")]
        struct Odd {
            #[column(primary_key, generated)]
            order: i64,
            #[column(rename = "a\"b`c'd ?$1 {x}", max_len = 5, codec = "delimited")]
            r#where: Vec<i32>,
        }
        Odd::create_table(&**db).await.unwrap();
        let order = Odd { order: 0, r#where: vec![1] }.insert_returning_id(&**db).await.unwrap();
        let row = Odd { order, r#where: vec![2] };
        row.update(&**db).await.unwrap();
        let standard = r#"SELECT * FROM "select ""a"" `b` 'c'""#;
        assert_eq!(
            fetch!(db, db.pick([standard, standard, "SELECT * FROM `select \"a\" ``b`` 'c'`"]))
                .ok(),
            Some(vec![row])
        );
        assert_eq!(Odd::check_table(&**db).await.unwrap(), []);
    }
);

on_each_database!(
    async fn checks_refuse_what_another_program_writes(db: &TestDb<Db>) {
        #[derive(Model)]
        struct Tight {
            #[column(max_len = 3)]
            s: Option<String>,
            #[column(codec = "bytes", min_items = 1, max_items = 2)]
            b: Option<Vec<u16>>,
        }
        Tight::create_table(&**db).await.unwrap();
        if db.server == Server::MariaDb {
            execute!(db, "SET sql_mode = ''").unwrap();
        }
        for text in ["abcd", "abc   ", "a\0bcd"] {
            execute!(db, "INSERT INTO tight (s) VALUES ($1)", text).unwrap_err();
        }
        for length in [0, 5, 600] {
            execute!(db, "INSERT INTO tight (b) VALUES ($1)", vec![0_u8; length]).unwrap_err();
        }
        execute!(db, "INSERT INTO tight VALUES ($1, $2)", "😀😀 ", vec![0_u8; 4]).unwrap();
        assert_eq!(db.count("tight").await, 1);
    }

    async fn plain_types_are_declared(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Plain(
            bool,
            i8,
            i16,
            i32,
            f32,
            f64,
            Vec<u8>,
            Box<str>,
            uuid::Uuid,
            NaiveDate,
            NaiveTime,
            NaiveDateTime,
            DateTime<Utc>,
            Cents,
            #[column(sql_type = "CHAR(2)")] String,
        );
        let now: DateTime<Utc> = "2024-02-29T12:30:00.123456Z".parse().unwrap();
        let row = Plain(
            true,
            -1,
            i16::MIN,
            i32::MIN,
            0.1,
            0.1,
            vec![0],
            "é".into(),
            uuid::Uuid::max(),
            now.date_naive(),
            now.time(),
            now.naive_utc(),
            now,
            Cents(i64::MAX),
            "ab".into(),
        );
        Plain::create_table(&**db).await.unwrap();
        row.insert(&**db).await.unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM plain").ok(), Some(vec![row]));
        assert_eq!(Plain::check_table(&**db).await.unwrap(), []);
    }

    async fn a_table_may_be_in_another_schema(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        #[model(table = "mpcol_other.group")]
        struct Group {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "delimited", max_len = 9)]
            members: Vec<i32>,
        }
        let create = "CREATE SCHEMA mpcol_other";
        execute!(db, db.pick(["ATTACH ':memory:' AS mpcol_other", create, create])).unwrap();
        assert_says(&Group::check_table(&**db).await.unwrap()[0], &["missing"]);
        Group::create_table(&**db).await.unwrap();
        Group { id: 1, members: vec![] }.insert(&**db).await.unwrap();
        Group { id: 1, members: vec![5] }.update(&**db).await.unwrap();
        let mut query = sqlx::QueryBuilder::<Db>::new("SELECT id FROM mpcol_other.");
        Group::COLUMNS
            .members
            .contains(&5)
            .push_to(query.push(db.pick(["\"group\"", "\"group\"", "`group`"])).push(" WHERE "))
            .unwrap();
        let found = (
            query.build_query_scalar::<i64>().fetch_all(&**db).await,
            Group::check_table(&**db).await,
        );
        execute!(
            db,
            db.pick([
                "DETACH mpcol_other",
                "DROP SCHEMA mpcol_other CASCADE",
                "DROP SCHEMA mpcol_other"
            ])
        )
        .unwrap();
        assert_eq!((found.0.unwrap(), found.1.unwrap()), (vec![1], vec![]));
    }

    async fn an_sql_type_may_go_on_with_any_clause(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Note {
            #[column(sql_type = "BIGINT REFERENCES doc(id)")]
            doc: i64,
            #[column(sql_type = "VARCHAR(9) DEFAULT 'check' CHECK (length(text) <= 5)")]
            text: String,
            #[column(generated, sql_type = "BIGINT GENERATED ALWAYS AS (doc + 1) STORED")]
            next: i64,
            #[column(primary_key, sql_type = "BIGINT PRIMARY KEY")]
            id: i64,
        }
        db.run("CREATE TABLE doc (id BIGINT PRIMARY KEY); INSERT INTO doc VALUES (1)").await;
        let note = |doc| Note { doc, text: "a".into(), next: doc + 1, id: doc };
        Note::create_table(&**db).await.unwrap();
        note(1).insert(&**db).await.unwrap();
        // MySQL 8 passes over a `REFERENCES` in a column's definition.
        if !db.is_mysql {
            note(2).insert(&**db).await.unwrap_err();
        }
        assert_eq!(fetch!(db, "SELECT * FROM note").ok(), Some(vec![note(1)]));
        assert_eq!(Note::check_table(&**db).await.unwrap(), []);
    }

    async fn many_limited_columns_fit_in_a_row(db: &TestDb<Db>) {
        macro_rules! wide {
            ($($field:ident)*) => {
                #[derive(Default, Model)]
                struct Wide { $(#[column(max_len = 62)] $field: String,)* }
            };
        }
        wide!(a b c d e f g h i j k l m n o p q r s t u v w x y z aa ab ac ad ae af ag ah ai aj ak al am an);
        Wide::create_table(&**db).await.unwrap();
        Wide::default().insert(&**db).await.unwrap();
        assert_eq!(Wide::check_table(&**db).await.unwrap(), []);
    }
);
