//! What `check_table` finds in tables that others made.

use std::collections::BTreeSet;

use mpcol::Model;

use crate::harness::TestDb;
use crate::support::*;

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
        db.run("CREATE TABLE t (id BIGINT NOT NULL, other TEXT)").await;
        let found = T::check_table(&**db).await.unwrap();
        assert_eq!((found.len(), found[0].column()), (1, Some("name")));
        assert_says(&found[0], &["column is missing", "TEXT"]);
    }

    async fn a_name_in_another_letter_case_is_found(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[sqlx(default)]
            note: Option<i64>,
        }
        db.run(db.pick([
            "CREATE TABLE t (Note BIGINT)",
            "CREATE TABLE t (\"Note\" BIGINT)",
            "CREATE TABLE t (Note BIGINT)",
        ]))
        .await;
        let found = T::check_table(&**db).await.unwrap();
        assert_eq!(found.len(), 1);
        assert_says(&found[0], &["t.note", "rename"]);
    }

    async fn a_key_must_pick_one_row(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(primary_key, max_len = 8)]
            code: String,
        }
        let blind = db.pick(["COLLATE NOCASE", "COLLATE \"C\"", "COLLATE utf8mb4_general_ci"]);
        let exact = db.pick(["", "", "COLLATE utf8mb4_bin"]);
        for (collation, key, expected) in [
            (exact, "PRIMARY KEY (code, id)", FINE),
            (exact, "UNIQUE (id, code), UNIQUE (tenant)", FINE),
            (exact, "UNIQUE (tenant, id, code)", "several rows"),
            (exact, "CHECK (id > 0)", "several rows"),
            (exact, "PRIMARY KEY (id)", "part of the key"),
            (blind, "PRIMARY KEY (id, code)", db.pick(["NOCASE", FINE, "general_ci"])),
            (
                exact,
                db.pick([
                    "UNIQUE (id, code COLLATE RTRIM)",
                    "UNIQUE (id, code) INCLUDE (tenant)",
                    "UNIQUE (id, code(3))",
                ]),
                db.pick(["RTRIM", FINE, "prefix"]),
            ),
        ] {
            let columns =
                format!("id BIGINT NOT NULL, code VARCHAR(8) {collation} NOT NULL, tenant INT");
            execute!(db, "DROP TABLE IF EXISTS t").unwrap();
            execute!(db, &format!("CREATE TABLE t ({columns}, {key})")).unwrap();
            let found = T::check_table(&**db).await.unwrap();
            assert_eq!(found.len(), usize::from(expected != FINE), "{key}: {found:?}");
            found.iter().for_each(|mismatch| assert_says(mismatch, &[expected]));
        }
    }

    async fn a_column_that_every_insert_leaves_empty_is_found(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            id: i64,
        }
        db.run(
            "CREATE TABLE t (id BIGINT NOT NULL, a INT NOT NULL, b INT NOT NULL DEFAULT 1, c INT)",
        )
        .await;
        let found = T::check_table(&**db).await.unwrap();
        assert_eq!((found.len(), found[0].column()), (1, None));
        assert_says(&found[0], &["column a ", "DEFAULT"]);
    }

    async fn a_check_from_a_higher_minimum_is_found(db: &TestDb<Db>) {
        #[derive(Model)]
        #[model(table = "t")]
        struct Limited<const N: usize> {
            #[column(codec = "bytes", min_items = N)]
            data: Vec<u16>,
        }
        Limited::<3>::create_table(&**db).await.unwrap();
        assert_eq!(Limited::<3>::check_table(&**db).await.unwrap(), []);
        assert_says(
            &Limited::<2>::check_table(&**db).await.unwrap()[0],
            &["at least 6 bytes", "4"],
        );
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
            &[("JSON", "numeric affinity"), ("JSON TEXT", FINE), ("BLOB", "add `blob`")],
            &[("JSON", FINE), ("JSONB", "adding `jsonb`"), ("TEXT", FINE), ("BYTEA", WRONG)],
            &[("JSON", if db.is_mysql { "last digits" } else { FINE }), ("LONGBLOB", FINE)],
        ]);
        expect!(db, #[column(codec = "json")] Option<Vec<String>>, [&[], &[], &[("JSON", FINE)]]);
        expect!(db, #[column(codec = "json", sql_type = "JSON")] Option<Vec<f64>>, [&[], &[], &[("JSON", FINE)]]);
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

    async fn a_written_field_that_the_database_fills_is_found(db: &TestDb<Db>) {
        let computed = ("BIGINT GENERATED ALWAYS AS (1) STORED, other INT", "computed");
        expect!(db, Option<i64>, [&[computed]; 3]);
        expect!(
            db,
            i64,
            [
                &[("INTEGER PRIMARY KEY AUTOINCREMENT", FINE)],
                &[("BIGINT GENERATED ALWAYS AS IDENTITY", "numbered"), ("BIGSERIAL", FINE)],
                &[
                    ("BIGINT AUTO_INCREMENT UNIQUE", "numbered"),
                    ("BIGINT NOT NULL DEFAULT 1 INVISIBLE, other INT", "invisible")
                ],
            ]
        );
    }

    async fn a_type_that_rounds_is_found_unless_the_model_names_it(db: &TestDb<Db>) {
        let rounds = &[("NUMERIC(10,2)", "2 decimal places"), ("NUMERIC(40,28)", "12 digits")];
        expect!(db, Option<rust_decimal::Decimal>, [&[], rounds, rounds]);
        let named = &[("DECIMAL(10,2)", FINE), ("NUMERIC(10,1)", "1 decimal places")];
        expect!(db, #[column(sql_type = "NUMERIC(10, 2) DEFAULT (1.5)")] Option<rust_decimal::Decimal>, [&[], named, named]);
    }

    async fn a_fixed_length_or_a_set_that_suits_the_field_is_not_found(db: &TestDb<Db>) {
        expect!(
            db,
            Option<[u8; 32]>,
            [
                &[],
                &[],
                &[("BINARY(32)", FINE), ("BINARY(33)", "pads"), ("VARBINARY(31)", "narrow")]
            ]
        );
        expect!(db, #[column(codec = "delimited", sep = ',')] Option<BTreeSet<Color>>, [&[], &[], &[
            ("SET('Red','dark;green','Blue')", FINE), ("SET('Red','Blue')", "no member \"dark;green\""), ("ENUM('Red')", WRONG),
        ]]);
        expect!(db, #[column(codec = "delimited", sep = ',')] Option<Vec<String>>, [&[], &[], &[("SET('a','b')", FINE)]]);
        expect!(db, #[column(codec = "delimited")] Option<Vec<String>>, [&[], &[], &[("SET('a','b')", WRONG)]]);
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

on_postgres!(
    async fn a_name_that_postgres_cuts_is_found(db: &TestDb<Db>) {
        #[derive(Model)]
        #[model(table = "éééééééééééééééééééééééééééééééé")]
        struct Long {
            #[column(rename = "a_name_of_sixty_four_bytes_is_one_more_than_postgres_will_keep__")]
            id: i64,
        }
        Long::create_table(&**db).await.unwrap();
        let found = Long::check_table(&**db).await.unwrap();
        assert_eq!(found.len(), 2);
        found.iter().for_each(|mismatch| assert_says(mismatch, &["63 bytes", "has 64"]));
    }

    async fn a_database_that_is_not_utf8_is_found(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            id: i64,
            name: String,
        }
        let name = &db.schema;
        db.run(&format!("CREATE DATABASE {name} ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0"))
            .await;
        let options =
            (*db.connect_options()).clone().database(name).options([("search_path", "public")]);
        let pool = sqlx::PgPool::connect_with(options).await.unwrap();
        T::create_table(&pool).await.unwrap();
        let found = T::check_table(&pool).await.unwrap();
        pool.close().await;
        db.run(&format!("DROP DATABASE {name} WITH (FORCE)")).await;
        assert_eq!(found.len(), 1);
        assert_says(&found[0], &["t.name", "LATIN1", "UTF8"]);
    }
);
