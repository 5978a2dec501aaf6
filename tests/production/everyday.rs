//! What a service does every day: `RETURNING`, newtypes, validation, and JSON in other column types.

use mpcol::rows::Rows;
use mpcol::{Column, ErrorKind, Json, Jsonb, Model};
use sqlx::QueryBuilder;
use uuid::Uuid;

use crate::harness::{Server, TestDb};
use crate::support::{assert_says, texts};
use crate::{CREATE_POSTS, Post, post};

fn short_tags(tags: &[String]) -> Result<(), String> {
    tags.iter().find(|tag| tag.len() > 3).map_or(Ok(()), |tag| Err(format!("{tag} is too long")))
}

fn positive(number: &i64) -> Result<(), &'static str> {
    if *number > 0 { Ok(()) } else { Err("must be positive") }
}

fn lowercase(text: &str) -> Result<(), &'static str> {
    if text == text.to_lowercase() { Ok(()) } else { Err("must be lower case") }
}

#[derive(Clone, Debug, PartialEq, Model)]
#[model(table = "t")]
struct Checked {
    #[column(primary_key, validate = positive)]
    id: i64,
    #[column(codec = "delimited", validate = short_tags, max_items = 2)]
    tags: Option<Vec<String>>,
    #[column(validate = lowercase)]
    name: Option<String>,
}

#[test]
fn validate_reports_every_violation_with_its_figures() {
    let row = Checked { id: 0, tags: Some(texts(&["a", "b", "long"])), name: Some("A".into()) };
    let error = row.validate().unwrap_err();
    let found: Vec<_> = error
        .iter()
        .map(|each| (each.field().unwrap(), each.kind(), each.limit(), each.actual()))
        .collect();
    let invalid = |field| (field, ErrorKind::Invalid, None, None);
    assert_eq!(
        found,
        [
            invalid("id"),
            ("tags", ErrorKind::TooManyItems, Some(2), Some(3)),
            invalid("tags"),
            invalid("name")
        ]
    );
    assert_eq!(error.message(), "must be positive");
    assert!(
        Checked::COLUMNS.id.encode(&0).is_err() && Checked::COLUMNS.name.encode(&row.name).is_err()
    );
    assert_eq!(
        Checked::COLUMNS.tags.encode_slice(&texts(&["a"])),
        Checked::COLUMNS.tags.encode(&Some(texts(&["a"])))
    );
    assert!(Checked::COLUMNS.tags.encode_slice(&texts(&["long"])).is_err());

    newtype!(Short(Vec<String>): codec = "delimited", max_len = 3, min_items = 1);
    let figures =
        |tags| Short(texts(tags)).validate().map_err(|error| (error.limit(), error.actual()));
    assert_eq!(
        [figures(&["éé", "é"]), figures(&[])],
        [Err((Some(3), Some(4))), Err((Some(1), Some(0)))]
    );
    assert_says(
        Short(texts(&["four"])).validate().unwrap_err(),
        &["counts characters", "max_items"],
    );
}

#[derive(Debug, PartialEq, sqlx::Type)]
#[sqlx(transparent)]
struct UserId(Uuid);

#[derive(Debug, PartialEq, sqlx::Type)]
#[sqlx(transparent)]
struct Cents(i64);

#[derive(Debug, PartialEq, sqlx::Type)]
#[sqlx(type_name = "mood", rename_all = "lowercase")]
enum Mood {
    Calm,
}

on_each_driver!(
    async fn a_rule_holds_on_write_and_on_read(db: &TestDb<Db>) {
        Checked::create_table(&**db).await.unwrap();
        let row = Checked { id: 1, tags: None, name: None };
        assert_says(
            Checked { id: -1, ..row.clone() }.insert(&**db).await.unwrap_err(),
            &["Checked.id: must be positive"],
        );
        row.insert(&**db).await.unwrap();
        for (set, says) in [
            ("tags = 'long'", "long is too long"),
            ("tags = NULL, name = 'A'", "lower case"),
            ("name = NULL, id = -1", "positive"),
        ] {
            db.run(&format!("UPDATE t SET {set}")).await;
            let read: sqlx::Result<Vec<Checked>> = fetch!(db, "SELECT * FROM t");
            assert_says(read.unwrap_err(), &[says]);
        }
    }

    async fn try_modify_writes_nothing_after_an_error(db: &TestDb<Db>) {
        db.run(CREATE_POSTS).await;
        post(1, "a").insert(&**db).await.unwrap();
        type Failure = Box<dyn std::error::Error + Send + Sync>;
        let change = |is_allowed: bool| {
            move |row: &mut Post| -> Result<(), Failure> {
                row.tags = texts(&["b"]);
                if is_allowed { Ok(()) } else { Err("forbidden".into()) }
            }
        };
        assert_says(Post::try_modify(&1, &**db, change(false)).await.unwrap_err(), &["forbidden"]);
        assert_eq!(db.count("t WHERE tags = 'a'").await, 1);
        assert_eq!(Post::try_modify(&1, &**db, change(true)).await.unwrap(), post(1, "b"));
        let missing = Post::try_modify(&2, &**db, change(true)).await.unwrap_err();
        assert!(matches!(missing.downcast_ref(), Some(sqlx::Error::RowNotFound)));
    }

    async fn insert_returning_gives_the_generated_fields(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key, generated)]
            id: i64,
            #[column(generated, sql_type = "VARCHAR(9) DEFAULT 'new'")]
            state: String,
            #[column(codec = "bytes")]
            samples: Vec<f64>,
        }
        T::create_table(&**db).await.unwrap();
        let row = T { id: 0, state: String::new(), samples: vec![1.5] };
        for id in [1, 2] {
            assert_eq!(
                row.insert_returning(&**db).await.unwrap(),
                T { id, state: "new".into(), samples: vec![1.5] }
            );
        }
    }

    async fn a_row_that_cannot_be_returned_is_not_stored(db: &TestDb<Db>) {
        #[derive(Debug, Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(generated, codec = "json", sql_type = "VARCHAR(9) DEFAULT 'oops'")]
            numbers: Vec<i32>,
        }
        T::create_table(&**db).await.unwrap();
        assert_says(
            T { id: 1, numbers: vec![] }.insert_returning(&**db).await.unwrap_err(),
            &["not JSON"],
        );
        assert_eq!(db.count("t").await, 0);
    }

    async fn text_is_kept_in_a_binary_column_under_blob(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "json", blob, max_len = 12)]
            c: Vec<String>,
        }
        T::create_table(&**db).await.unwrap();
        assert_eq!(T::check_table(&**db).await.unwrap(), []);
        T { id: 1, c: texts(&["é"]) }.insert(&**db).await.unwrap();
        let changed = T::modify(&1, &**db, |row| row.c.push("a".into())).await.unwrap();
        assert_eq!(scalar!(db, Vec<u8>, "SELECT c FROM t").unwrap(), r#"["é","a"]"#.as_bytes());
        assert_eq!(fetch!(db, "SELECT * FROM t").ok(), Some(vec![changed]));
        assert_eq!(T { id: 2, c: texts(&["ééééé"]) }.validate().unwrap_err().actual(), Some(14));

        #[derive(Model)]
        #[model(table = "t")]
        struct AsText {
            id: i64,
            #[column(codec = "json", max_len = 3)]
            c: Vec<String>,
        }
        // MySQL itself stores the text as a blob.
        if db.server != Server::MariaDb {
            assert_says(&AsText::check_table(&**db).await.unwrap()[0], &["add `blob`"]);
        }
        if db.server == Server::Sqlite {
            AsText { id: 2, c: vec![] }.insert(&**db).await.unwrap();
            assert_eq!(T::rewrite_rows(&**db).await.unwrap().rewritten(), 1);
            assert_eq!(db.count("t WHERE typeof(c) = 'blob'").await, 2);
        }
    }
);

on_each_database!(
    async fn newtypes_and_enums_need_no_impl_of_mpcols(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key)]
            id: UserId,
            price: Option<Cents>,
            mood: Mood,
        }
        if db.server == Server::MariaDb {
            #[derive(Debug, PartialEq, Model)]
            struct NoEnum {
                #[column(primary_key)]
                id: UserId,
                price: Option<Cents>,
            }
            assert_says(T::create_table(&**db).await.unwrap_err(), &["t.mood", "members"]);
            NoEnum::create_table(&**db).await.unwrap();
            let row = NoEnum { id: UserId(Uuid::from_u128(7)), price: Some(Cents(i64::MAX)) };
            assert_eq!(row.insert_returning(&**db).await.unwrap(), row);
            assert_eq!(NoEnum::check_table(&**db).await.unwrap(), []);
        } else {
            db.run(db.pick(["SELECT 1", "CREATE TYPE mood AS ENUM ('calm')", ""])).await;
            T::create_table(&**db).await.unwrap();
            assert_eq!(T::check_table(&**db).await.unwrap(), []);
            let row = T {
                id: UserId(Uuid::from_u128(7)),
                price: Some(Cents(i64::MAX)),
                mood: Mood::Calm,
            };
            assert_eq!(row.insert_returning(&**db).await.unwrap(), row);
        }

        let [id, mood] =
            db.pick([["BLOB", "VARCHAR(9)"], ["UUID", "mood"], ["BINARY(16)", "ENUM('calm')"]]);
        db.run(&format!("DROP TABLE IF EXISTS t; CREATE TABLE t (id {id} NOT NULL PRIMARY KEY, price REAL, mood {mood} NOT NULL)")).await;
        let mismatches = T::check_table(&**db).await.unwrap();
        assert_eq!(
            mismatches.iter().map(|each| each.column()).collect::<Vec<_>>(),
            [Some("price")],
            "{mismatches:?}"
        );
    }

    async fn a_key_that_the_database_makes_up_is_returned_or_refused(db: &TestDb<Db>) {
        #[derive(Debug, Model)]
        struct T {
            #[column(primary_key, generated)]
            id: String,
            #[column(generated)]
            stamp: i64,
            note: String,
        }
        let default = db.pick(["(hex(randomblob(8)))", "gen_random_uuid()", "(uuid())"]);
        let stamp = db.pick([0, 5, 5]);
        db.run(&format!("CREATE TABLE t (id VARCHAR(40) NOT NULL DEFAULT {default} PRIMARY KEY, stamp BIGINT DEFAULT {stamp}, note TEXT)")).await;
        if db.server == Server::Sqlite {
            db.run("CREATE TRIGGER s AFTER INSERT ON t BEGIN UPDATE t SET stamp = 5 WHERE id = NEW.id; END").await;
        }
        let returned =
            T { id: String::new(), stamp: 0, note: "n".into() }.insert_returning(&**db).await;
        if db.is_mysql {
            assert_says(returned.unwrap_err(), &["nothing was inserted"]);
            return assert_eq!(db.count("t").await, 0);
        }
        let row = returned.unwrap();
        assert_eq!((row.id, row.stamp), (scalar!(db, String, "SELECT id FROM t").unwrap(), 5));
    }

    async fn contains_works_on_a_list_of_options(db: &TestDb<Db>) {
        type Names = Vec<Option<String>>;
        #[derive(Model)]
        struct T {
            id: i64,
            #[column(codec = "delimited")]
            delimited: Names,
            #[column(codec = "json")]
            json: Names,
            #[column(codec = "json", jsonb)]
            jsonb: Names,
            #[column(codec = "array")]
            array: Names,
            #[column(codec = "json")]
            lengths: Vec<Option<i32>>,
        }
        let items =
            [None, Some(""), Some("null"), Some("a,null,b")].map(|item| item.map(String::from));
        let lengths = |names: &[Option<String>]| {
            names.iter().map(|name| name.as_ref().map(|name| name.len() as i32)).collect::<Vec<_>>()
        };
        let subset = |bits: i64| -> Names {
            (0..4).filter(|at| bits >> at & 1 == 1).map(|at| items[at].clone()).collect()
        };
        T::create_table(&**db).await.unwrap();
        for id in 0..16 {
            let list = [subset(id), vec![Some("z".into())]].concat();
            let (delimited, json, jsonb) = (list.clone(), list.clone(), list.clone());
            T { id, delimited, json, jsonb, lengths: lengths(&list), array: list }
                .insert(&**db)
                .await
                .unwrap();
        }
        let found = async |search: mpcol::Search| {
            let mut query = QueryBuilder::<Db>::new("SELECT id FROM t WHERE ");
            search.push_to(&mut query).unwrap();
            query.push(" ORDER BY id").build_query_scalar::<i64>().fetch_all(&**db).await.unwrap()
        };
        macro_rules! compare {
            ($($field:ident $wanted:expr),*) => {$(for bits in 1..16 {
                let (column, wanted) = (T::COLUMNS.$field, $wanted(subset(bits)));
                let ids = |keep: fn(i64, i64) -> bool| (0..16).filter(|id| keep(*id, bits)).collect::<Vec<_>>();
                assert_eq!(found(column.contains_all(&wanted)).await, ids(|id, bits| id & bits == bits), "{column:?} {wanted:?}");
                assert_eq!(found(column.contains_any(&wanted)).await, ids(|id, bits| id & bits != 0), "{column:?} {wanted:?}");
            })*};
        }
        compare!(delimited Names::from, json Names::from, jsonb Names::from, array Names::from, lengths |names: Names| lengths(&names));
        assert_eq!(found(T::COLUMNS.json.contains("null")).await.len(), 8);
        assert_eq!(found(T::COLUMNS.delimited.contains(&None)).await.len(), 8);
        assert_eq!(found(T::COLUMNS.lengths.contains(&4)).await.len(), 8);
    }
);

on_postgres!(
    async fn jsonb_is_bound_as_jsonb(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, serde::Deserialize)]
        struct OnlyRead(Vec<i32>);
        let has = scalar!(
            db,
            bool,
            "SELECT COALESCE($1, '[]'::jsonb) @> $2",
            Some(Jsonb([1, 2])),
            Jsonb([2])
        );
        assert!(has.unwrap());
        assert_eq!(
            scalar!(db, Jsonb<OnlyRead>, "SELECT '[1]'::jsonb").unwrap().0,
            OnlyRead(vec![1])
        );
        assert_eq!(scalar!(db, Json<OnlyRead>, "SELECT '[1]'::json").unwrap().0, OnlyRead(vec![1]));
    }
);

#[tokio::test]
async fn insert_returning_shows_what_a_trigger_fills_in_on_sqlite() {
    #[derive(Debug, PartialEq, Model)]
    #[model(table = "main.t")]
    struct T {
        #[column(primary_key)]
        id: Option<i64>,
        #[column(generated, codec = "json")]
        marks: Vec<i32>,
    }
    let tables = [("marks TEXT)", None), ("marks TEXT DEFAULT '[]') WITHOUT ROWID", Some(1))];
    for (ending, id) in tables {
        let pool = sqlx::SqlitePool::connect("sqlite::memory:").await.unwrap();
        let create = format!(
            "CREATE TABLE t (id INTEGER PRIMARY KEY, {ending};
             CREATE TRIGGER s AFTER INSERT ON t BEGIN UPDATE t SET marks = '[5]' WHERE id = NEW.id; END"
        );
        sqlx::raw_sql(sqlx::AssertSqlSafe(create)).execute(&pool).await.unwrap();
        let returned = T { id, marks: vec![] }.insert_returning(&pool).await.unwrap();
        assert_eq!(returned, T { id: Some(1), marks: vec![5] });
    }
}
