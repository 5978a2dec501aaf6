//! Column types and wrappers, bound and read through sqlx.

use std::collections::BTreeSet;

use fastrand::Rng;
use mpcol::{Bytes, Delimited, Json, Model, Packed, PackedRef};
use sqlx::Row;

use crate::harness::{Server, TestDb};
use crate::support::*;

newtype!(Samples(Vec<f64>): codec = "bytes", max_len = 80);
newtype!(Tags(Vec<String>): codec = "delimited");
newtype!(Document(Vec<f64>): codec = "json");
newtype!(Colors(BTreeSet<Color>): codec = "flags");

on_each_driver!(
    async fn none_and_empty_and_one_empty_item_stay_apart(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (n INT, tags TEXT, samples BLOB, doc TEXT, colors BIGINT)").await;
        let rows = vec![
            (0, None, None, None, None),
            (
                1,
                Some(Tags(vec![])),
                Some(Samples(vec![])),
                Some(Document(vec![])),
                Some(Colors([].into())),
            ),
            (
                2,
                Some(Tags(texts(&[""]))),
                Some(Samples(vec![0.0])),
                Some(Document(vec![1.5])),
                Some(Colors(COLORS.into())),
            ),
        ];
        for (n, tags, samples, doc, colors) in &rows {
            execute!(
                db,
                "INSERT INTO t VALUES ($1, $2, $3, $4, $5)",
                n,
                tags,
                samples,
                doc,
                colors
            )
            .unwrap();
        }
        let read: Vec<(i32, _, _, _, _)> = fetch!(db, "SELECT * FROM t ORDER BY n").unwrap();
        assert_eq!(read, rows);
        assert_eq!(db.count("t WHERE tags IS NULL AND samples IS NULL").await, 1);
        assert_fails(
            scalar!(db, Tags, "SELECT tags FROM t WHERE n = 0"),
            &["Tags", "NULL", "Option"],
        );
    }

    async fn wrappers_bind_and_read(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (b BLOB, d TEXT, j TEXT)").await;
        let points = vec![point(0.1, -2.0), point(1e300, 5e-324)];
        execute!(
            db,
            "INSERT INTO t VALUES ($1, $2, $3)",
            Bytes(&points),
            Delimited(&points[..]),
            Json(&points)
        )
        .unwrap();
        let wrapped = (Bytes(points.clone()), Delimited(points.clone()), Json(points));
        assert_eq!(fetch!(db, "SELECT * FROM t").ok(), Some(vec![wrapped]));
        assert_eq!(scalar!(db, String, "SELECT d FROM t").unwrap(), "0.1;-2;1e+300;5e-324");
    }

    async fn a_refused_value_writes_no_row(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (b BLOB, s TEXT)").await;
        assert_fails(
            execute!(db, "INSERT INTO t (b) VALUES ($1)", Samples(vec![0.0; 11])),
            &["Samples", "88", "80"],
        );
        assert_fails(execute!(db, "INSERT INTO t (s) VALUES ($1)", Json([f64::NAN])), &["NaN"]);
        assert_fails(execute!(db, "INSERT INTO t (s) VALUES ($1)", Json("\0")), &["NUL"]);
        assert_fails(
            execute!(db, "INSERT INTO t (s) VALUES ($1)", Tags(texts(&["a\0b"]))),
            &["NUL"],
        );
        assert_eq!(db.count("t").await, 0);
    }

    async fn a_column_of_the_wrong_type_is_an_error(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (b BLOB, s TEXT, f DOUBLE PRECISION)").await;
        execute!(db, "INSERT INTO t VALUES ($1, '8 bytes!', 1.5)", b"five!".to_vec()).unwrap();
        let row = sqlx::query("SELECT * FROM t").fetch_one(&**db).await.unwrap();
        assert_fails(row.try_get::<Samples, _>("b"), &["Samples", "5 bytes"]);
        assert_fails(row.try_get::<Samples, _>("s"), &["mismatched types", "Samples"]);
        // The checked macros read like this.
        for column in ["s", "f"] {
            assert_fails(
                row.try_get_unchecked::<Samples, _>(column),
                &["Samples", "wrong SQL type"],
            );
        }
        assert_fails(row.try_get_unchecked::<Tags, _>("b"), &["wrong SQL type"]);
        assert_fails(row.try_get_unchecked::<Colors, _>("s"), &["wrong SQL type"]);
        assert_fails(row.try_get_unchecked::<PackedRef<f64>, _>("s"), &["wrong SQL type"]);
    }

    async fn packed_is_read_owned_or_in_place(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (b BLOB)").await;
        let packed = Packed::from(vec![point(1.0, 2.0), point(3.0, 4.0)]);
        execute!(db, "INSERT INTO t VALUES ($1)", &packed).unwrap();
        let row = sqlx::query("SELECT * FROM t").fetch_one(&**db).await.unwrap();
        assert_eq!(row.get::<Packed<Point>, _>(0), packed);
        let borrowed: PackedRef<Point> = row.get(0);
        assert_eq!(
            (borrowed.get(1), borrowed.as_bytes().as_ptr()),
            (Some(point(3.0, 4.0)), row.get::<&[u8], _>(0).as_ptr())
        );
    }
);

on_each_database!(
    async fn a_million_points_keep_their_bits(db: &TestDb<Db>) {
        #[derive(Model)]
        struct Cloud {
            #[column(codec = "bytes")]
            points: Vec<Point>,
        }
        let rng = &mut Rng::with_seed(1);
        let cloud =
            Cloud { points: (0..1_000_000).map(|_| point(any_f64(rng), any_f64(rng))).collect() };
        Cloud::create_table(&**db).await.unwrap();
        cloud.insert(&**db).await.unwrap();
        let read: Vec<Cloud> = fetch!(db, "SELECT * FROM cloud").unwrap();
        let key = |point: &Point| (point.x.to_bits(), point.y.to_bits());
        assert!(read[0].points.iter().map(key).eq(cloud.points.iter().map(key)));
    }

    async fn unprepared_queries_read_alike(db: &TestDb<Db>) {
        db.run("CREATE TABLE t (b BLOB, s TEXT, j JSON, n INT)").await;
        execute!(db, "INSERT INTO t VALUES ($1, 'a;b', '[1.5]', 129)", Samples(vec![-0.5]))
            .unwrap();
        let row = sqlx::raw_sql("SELECT * FROM t").fetch_one(&**db).await.unwrap();
        assert_eq!(
            (row.get("b"), row.get("s"), row.get("j")),
            (Samples(vec![-0.5]), Tags(texts(&["a", "b"])), Document(vec![1.5]))
        );
        assert_eq!(row.get::<Colors, _>("n").0, [Color::Red, Color::Blue].into());
        assert_eq!(row.get::<PackedRef<f64>, _>("b").get(0), Some(-0.5));
    }

    async fn json_is_exact_in_any_column_that_keeps_it(db: &TestDb<Db>) {
        let types = db.pick([
            &["TEXT", "BLOB", "JSON"][..],
            &["TEXT", "VARCHAR(60)", "JSON", "JSONB"],
            &["TEXT", "BLOB", "JSON"],
        ]);
        let document = Document(vec![0.1 + 0.2, 1e308, 5e-324, 1e16, -0.0]);
        for (n, sql_type) in types.iter().enumerate() {
            db.run(&format!("CREATE TABLE t{n} (j {sql_type})")).await;
            execute!(db, &format!("INSERT INTO t{n} VALUES ($1)"), &document).unwrap();
            let read = scalar!(db, Document, &format!("SELECT j FROM t{n}")).unwrap();
            // `jsonb` drops the sign of zero.
            let kept = if *sql_type == "JSONB" { 4 } else { 5 };
            assert_eq!(
                (bits(&read.0[..kept]), &read),
                (bits(&document.0[..kept]), &document),
                "{sql_type}"
            );
        }
        db.run("CREATE TABLE blobs (j BLOB)").await;
        execute!(db, "INSERT INTO blobs VALUES ($1)", b"[2]".to_vec()).unwrap();
        assert_eq!(scalar!(db, Document, "SELECT j FROM blobs").unwrap().0, [2.0]);
    }

    async fn flags_are_read_from_any_integer_column(db: &TestDb<Db>) {
        newtype!(Rights(Access): codec = "flags");
        let types = db.pick([
            &["INTEGER"][..],
            &["SMALLINT", "INT", "BIGINT"],
            &["TINYINT UNSIGNED", "MEDIUMINT", "BIGINT UNSIGNED", "BIT(8)"],
        ]);
        for (n, sql_type) in types.iter().enumerate() {
            db.run(&format!("CREATE TABLE t{n} (f {sql_type})")).await;
            execute!(db, &format!("INSERT INTO t{n} VALUES ($1)"), Colors(COLORS.into())).unwrap();
            assert_eq!(
                scalar!(db, Colors, &format!("SELECT f FROM t{n}")).unwrap().0,
                COLORS.into(),
                "{sql_type}"
            );
        }
        assert_eq!(
            scalar!(db, Rights, "SELECT $1", Rights(Access::all())).unwrap().0,
            Access::all()
        );
    }

    async fn padding_survives_columns_that_pad_and_strip(db: &TestDb<Db>) {
        newtype!(PaddedTags(Vec<String>): codec = "delimited", max_len = 12, pad);
        newtype!(PaddedJson(Vec<u8>): codec = "json", max_len = 12, pad = '.');
        newtype!(PaddedBytes(Vec<u16>): codec = "bytes", max_len = 8, pad);
        db.run(&format!(
            "CREATE TABLE t (s CHAR(20), j CHAR(12), b {})",
            db.pick(["BLOB", "BYTEA", "BINARY(16)"])
        ))
        .await;
        let row =
            (PaddedTags(texts(&["a", "b "])), PaddedJson(vec![1]), PaddedBytes(vec![1, 0, 0]));
        execute!(db, "INSERT INTO t VALUES ($1, $2, $3)", &row.0, &row.1, &row.2).unwrap();
        let read: Vec<(PaddedTags, PaddedJson, PaddedBytes)> =
            fetch!(db, "SELECT * FROM t").unwrap();
        assert_eq!(read, [row]);
    }

    async fn what_a_column_would_cut_silently_is_refused_first(db: &TestDb<Db>) {
        newtype!(Short(Vec<String>): codec = "delimited", quote = false, max_len = 3);
        db.run(db.pick([
            "CREATE TABLE t (s VARCHAR(3))",
            "CREATE TABLE t (s VARCHAR(3))",
            "CREATE TABLE t (s VARCHAR(3) CHARSET utf8mb4)",
        ]))
        .await;
        if db.server == Server::MariaDb {
            execute!(db, "SET sql_mode = ''").unwrap();
        }
        for text in ["abcd", "abc  ", "abc\t", "abc\r\n", "e\u{301}e\u{301}"] {
            assert_fails(
                execute!(db, "INSERT INTO t VALUES ($1)", Short(texts(&[text]))),
                &["max_len is 3 characters"],
            );
        }
        execute!(db, "INSERT INTO t VALUES ($1)", Short(texts(&["😀😀😀"]))).unwrap();
        assert_eq!(scalar!(db, Short, "SELECT s FROM t").unwrap().0, ["😀😀😀"]);
    }
);

one_test!(text_that_sqlite_made_a_number_is_an_error Sqlite Sqlite, db: &TestDb<Db>, {
    db.run("CREATE TABLE t (s STRING)").await;
    for text in ["007", "1.50"] {
        execute!(db, "INSERT INTO t VALUES ($1)", Tags(texts(&[text]))).unwrap();
        assert_fails(scalar!(db, Tags, "SELECT s FROM t ORDER BY rowid DESC"), &["mismatched types"]);
    }
});

one_test!(#[ignore = "needs MariaDB: run scripts/test"] wkb_agrees_with_mariadbs_geometry MySql MariaDb, db: &TestDb<Db>, {
    newtype!(Cloud(Vec<Point>): codec = "wkb");
    newtype!(Line(Vec<Point>): codec = "wkb", shape = "linestring");
    let points = vec![point(1.5, -2.0), point(3.0, 4.0)];
    let (cloud, line) = ("MULTIPOINT(1.5 -2,3 4)", "LINESTRING(1.5 -2,3 4)");
    let (as_text, as_binary) = ("SELECT ST_AsText(ST_GeomFromWKB(?))", "SELECT ST_AsBinary(ST_GeomFromText(?))");
    assert_eq!(scalar!(db, String, as_text, Cloud(points.clone())).unwrap(), if db.is_mysql { "MULTIPOINT((1.5 -2),(3 4))" } else { cloud });
    assert_eq!(scalar!(db, String, as_text, Line(points.clone())).unwrap(), line);
    assert_eq!(scalar!(db, Cloud, as_binary, cloud).unwrap().0, points);
    assert_eq!(scalar!(db, Line, as_binary, line).unwrap().0, points);
    assert_fails(scalar!(db, Line, "SELECT ST_GeomFromText(?)", line), &["GEOMETRY"]);
});

on_each_database!(
    async fn other_programs_formats_come_back(db: &TestDb<Db>) {
        use time::macros::datetime;

        round_trip!(db, [codec = "msgpack", compress = "zstd"] Option<Settings>, [Some(settings()), None]);
        round_trip!(db, [codec = "postcard", max_len = 40, pad, version = 1] Settings, [settings()]);
        round_trip!(db, [codec = "display"] url::Url, ["https://example.com".parse().unwrap()]);
        round_trip!(db, [codec = "array"] Vec<time::OffsetDateTime>, [vec![datetime!(1900-01-01 0:00:00.5 UTC)]]);
        round_trip!(db, [] time::OffsetDateTime, [datetime!(1900-01-01 0:00:00.5 UTC)]);
    }
);
