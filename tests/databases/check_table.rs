//! What `check_table` finds in tables that others made.

use std::collections::BTreeSet;

use mpcol::Model;

use crate::harness::TestDb;
use crate::support::*;

/// Checks a one-field model against a column declared so on SQLite, PostgreSQL and MariaDB.
/// Each declaration is paired with a part of its one finding, or with `FINE`.
macro_rules! expect {
    ($db:expr, $(#[$options:meta])? $type:ty, $cases:expr) => {{
        #[derive(Model)]
        struct T {
            $(#[$options])?
            c: $type,
        }
        let cases: [&[(&str, &str)]; 3] = $cases;
        for (declared, expected) in $db.pick(cases) {
            let options = $db.pick(["", "", " CHARSET utf8mb4"]);
            execute!($db, "DROP TABLE IF EXISTS t").unwrap();
            sqlx::raw_sql(sqlx::AssertSqlSafe(format!("CREATE TABLE t (c {declared}){options}"))).execute(&**$db).await.unwrap();
            let found = T::check_table(&**$db).await.unwrap();
            assert_eq!(found.len(), usize::from(*expected != FINE), "{declared}: {found:?}");
            found.iter().for_each(|finding| assert_says(finding, &["t.c: ", expected, "; "]));
        }
    }};
}

const FINE: &str = "";
const WRONG: &str = "wrong type";

on_each_driver!(
    async fn a_missing_table_or_column_is_found(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            id: i64,
            name: String,
        }
        let found = T::check_table(&**db).await.unwrap();
        assert_eq!((found.len(), found[0].column()), (1, None));
        assert_says(&found[0], &["table is missing", "create_table"]);
        db.run("CREATE TABLE t (ID BIGINT NOT NULL, other TEXT)").await;
        let found = T::check_table(&**db).await.unwrap();
        assert_eq!((found.len(), found[0].column()), (1, Some("name")));
        assert_says(&found[0], &["column is missing", "TEXT"]);
    }

    async fn a_limit_that_outgrew_its_table_is_found(db: &TestDb<Db>) {
        #[derive(Model)]
        #[model(table = "t")]
        struct Limited<const N: usize> {
            #[column(max_len = N)]
            name: String,
            #[column(codec = "bytes", max_items = N)]
            data: Vec<u16>,
        }
        Limited::<300>::create_table(&**db).await.unwrap();
        assert_eq!(Limited::<299>::check_table(&**db).await.unwrap(), []);
        let found = Limited::<301>::check_table(&**db).await.unwrap();
        assert_eq!(found.len(), 2);
        assert_says(&found[0], &["t.name", "CHECK", "300 characters", "301"]);
        assert_says(&found[1], &["t.data", "600 bytes", "602"]);
    }
);

on_each_database!(
    async fn a_narrow_column_is_found(db: &TestDb<Db>) {
        let varchars = &[
            ("VARCHAR(19)", "narrow"),
            ("VARCHAR(20)", FINE),
            ("TEXT", FINE),
            ("TEXT CHECK (length(c) <= 19)", "narrow"),
        ];
        expect!(db, #[column(max_len = 20)] Option<String>, [&[("VARCHAR(19)", FINE)], varchars, varchars]);
        expect!(db, #[column(max_len = 16_384)] Option<String>, [&[], &[], &[("TEXT", "narrow"), ("MEDIUMTEXT", FINE)]]);
        expect!(db, #[column(codec = "bytes")] Option<Vec<f64>>, [&[("BLOB", FINE)], &[("BYTEA", FINE)], &[("BLOB", "no limit"), ("LONGBLOB", FINE)]]);
        expect!(
            db,
            Option<i64>,
            [
                &[("INT", FINE)],
                &[("INT", "BIGINT")],
                &[("INT", "narrow"), ("BIGINT UNSIGNED", WRONG)]
            ]
        );
        expect!(db, #[column(codec = "flags")] Option<BTreeSet<Color>>, [&[], &[("SMALLINT", FINE)], &[("TINYINT", "narrow"), ("TINYINT UNSIGNED", FINE)]]);
        expect!(db, #[column(codec = "flags")] Option<Access>, [&[], &[("INT", "narrow")], &[("BIGINT UNSIGNED", "narrow"), ("BIGINT", FINE)]]);
    }

    async fn a_fixed_length_column_needs_padding_that_suits_it(db: &TestDb<Db>) {
        let unpadded = &[("CHAR(8)", "no `pad`")];
        expect!(db, #[column(max_len = 8)] Option<String>, [&[("CHAR(8)", FINE)], unpadded, unpadded]);
        expect!(db, #[column(max_len = 8, pad)] Option<String>, [&[], &[("CHAR(9)", FINE)], &[("CHAR(8)", FINE)]]);
        expect!(db, #[column(max_len = 8, pad = '*')] Option<String>, [&[], &[("CHAR(8)", FINE), ("CHAR(9)", "pads otherwise")], &[("CHAR(8)", "strips")]]);
        expect!(db, #[column(codec = "bytes", max_len = 8)] Option<Vec<u8>>, [&[], &[], &[("BINARY(8)", "no `pad`")]]);
        expect!(db, #[column(codec = "bytes")] Option<[u8; 8]>, [&[], &[], &[("BINARY(8)", FINE), ("BINARY(9)", "no `pad`")]]);
    }

    async fn a_wrong_type_is_found(db: &TestDb<Db>) {
        expect!(db, #[column(codec = "bytes", max_len = 8)] Option<Vec<f64>>, [
            &[("TEXT", WRONG), ("INTEGER", WRONG), ("VARBINARY(8)", FINE), ("", FINE)],
            &[("TEXT", WRONG), ("FLOAT8[]", WRONG), ("BYTEA[]", WRONG)],
            &[("TEXT", WRONG), ("DOUBLE", WRONG)],
        ]);
        expect!(db, #[column(codec = "delimited", max_len = 8)] Option<Vec<f64>>, [
            &[("BLOB", WRONG), ("STRING", "numeric affinity"), ("POINT TEXT", "numeric affinity")],
            &[("BYTEA", WRONG), ("JSON", WRONG)],
            &[("BLOB", WRONG), ("VARCHAR(8) CHARSET latin1", "latin1"), ("TEXT CHARSET utf8mb3", "Unicode")],
        ]);
        expect!(db, #[column(codec = "json")] Option<Vec<f64>>, [
            &[("JSON", "numeric affinity"), ("JSON TEXT", FINE), ("BLOB", FINE)],
            &[("JSON", FINE), ("JSONB", FINE), ("TEXT", FINE), ("BYTEA", WRONG)],
            &[("JSON", FINE), ("LONGBLOB", FINE)],
        ]);
        expect!(db, #[column(codec = "delimited", compress = "gzip")] Option<Vec<f64>>, [&[("TEXT", WRONG)]; 3]);
        expect!(db, #[column(codec = "wkb")] Option<Vec<Point>>, [&[], &[], &[("GEOMETRY", WRONG)]]);
        expect!(db, Option<f64>, [&[("REAL", FINE)], &[("REAL", WRONG)], &[("FLOAT", WRONG)]]);
    }

    async fn a_generated_key_that_nothing_fills_is_found(db: &TestDb<Db>) {
        let unfilled = ("BIGINT PRIMARY KEY", "not numbered");
        expect!(
            db,
            #[column(primary_key, generated)]
            i64,
            [
                &[unfilled, ("INTEGER PRIMARY KEY", FINE)],
                &[unfilled, ("BIGSERIAL PRIMARY KEY", FINE)],
                &[unfilled, ("BIGINT AUTO_INCREMENT PRIMARY KEY", FINE)],
            ]
        );
    }

    async fn nullability_is_compared(db: &TestDb<Db>) {
        expect!(
            db,
            i64,
            [
                &[
                    ("BIGINT", "nullable"),
                    ("BIGINT NOT NULL", FINE),
                    ("INTEGER PRIMARY KEY", FINE),
                    ("BIGINT PRIMARY KEY", "nullable")
                ],
                &[("BIGINT", "nullable")],
                &[("BIGINT", "nullable")]
            ]
        );
        expect!(db, Option<i64>, [&[("BIGINT NOT NULL", "Option")]; 3]);
        expect!(
            db,
            #[column(or_default)]
            i64,
            [&[("BIGINT", FINE)]; 3]
        );
    }
);

one_test!(#[ignore = "needs PostgreSQL: run scripts/test"] types_that_any_cannot_read_are_found Any Postgres, db: &TestDb<Db>, {
    expect!(db, #[column(codec = "json", jsonb)] Option<Vec<f64>>, [&[], &[("JSONB", "`Any`"), ("TEXT", FINE)], &[]]);
});
