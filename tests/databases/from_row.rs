//! `Model` reads what `sqlx::FromRow` reads, errors included.

#![expect(dead_code, reason = "the fields are read through `Debug`")]

use sqlx::FromRow;

use crate::harness::TestDb;

/// The same structs, in one module under each derive.
macro_rules! twice {
    ($($item:item)*) => {
        mod by_sqlx {
            $(#[derive(Debug, sqlx::FromRow)] $item)*
        }
        mod by_mpcol {
            $(#[derive(Debug, mpcol::Model)] $item)*
        }
    };
}

twice!(
    #[sqlx(rename_all = "SCREAMING_SNAKE_CASE")]
    pub struct Renamed {
        #[sqlx(rename = "id")]
        key: i64,
        #[sqlx(rename = "id")]
        again: i64,
        user_name: String,
    }

    pub struct Defaults {
        #[sqlx(default)]
        id: i64,
        #[sqlx(default)]
        missing: Option<String>,
        #[sqlx(skip)]
        doc: Vec<std::time::Duration>,
        r#type: Option<i64>,
    }

    #[derive(Default)]
    #[sqlx(default)]
    pub struct AllDefaults {
        id: i64,
        missing: String,
    }

    pub struct Converted {
        #[sqlx(try_from = "i64")]
        id: u8,
        #[sqlx(json)]
        doc: Vec<u8>,
        #[sqlx(json(nullable), rename = "maybe")]
        nullable: Option<Vec<u8>>,
        #[sqlx(json, try_from = "Vec<u8>", rename = "doc")]
        pair: [u8; 2],
    }

    pub struct Nested<T> {
        #[sqlx(flatten)]
        inner: T,
        #[sqlx(flatten, default)]
        other: AllDefaults,
    }

    pub struct Borrowed<'a> {
        #[sqlx(rename = "USER_NAME")]
        name: &'a str,
    }

    pub struct Tuple(i64, String);

    pub struct Missing {
        missing: i64,
    }

    pub struct Mistyped {
        id: String,
    }
);

on_each_database!(
    async fn both_derives_read_alike(db: &TestDb<Db>) {
        let name = db.pick(["USER_NAME", "\"USER_NAME\"", "USER_NAME"]);
        db.run(&format!(
            "CREATE TABLE t (id BIGINT, {name} TEXT, doc JSON, maybe JSON, type BIGINT)"
        ))
        .await;
        db.run("INSERT INTO t VALUES (1, 'a', '[1,2]', '[3]', 5), (2, 'b', '[1,2]', NULL, NULL), (3, 'c', '[1,2]', 'null', 0), (300, '', '{}', NULL, 0)").await;
        let mut failures = 0;
        for row in sqlx::query("SELECT * FROM t").fetch_all(&**db).await.unwrap() {
            macro_rules! compare {
                ($($name:ident $(<$inner:ident>)?),*) => {$(
                    let expected = <by_sqlx::$name$(<by_sqlx::$inner>)?>::from_row(&row);
                    let found = <by_mpcol::$name$(<by_mpcol::$inner>)?>::from_row(&row);
                    // sqlx loses the error of a conversion.
                    let lost = "\"unprintable error: (unprintable type)\"";
                    assert_eq!(format!("{found:?}"), format!("{expected:?}").replace(lost, "TryFromIntError(())"));
                    failures += usize::from(expected.is_err());
                )*};
            }
            compare!(
                Renamed,
                Defaults,
                AllDefaults,
                Converted,
                Nested<Renamed>,
                Borrowed,
                Tuple,
                Missing,
                Mistyped
            );
        }
        assert_eq!(failures, 4 + 4 + 1);
    }
);
