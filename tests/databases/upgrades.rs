//! Tables that hold old and new rows side by side.

use mpcol::{Element, Model};

use crate::harness::{Server, TestDb};
use crate::support::*;

#[derive(Clone, Debug, PartialEq, Element)]
struct Point3 {
    x: f64,
    y: f64,
    z: f64,
}

newtype!(Flat(Vec<Point>): codec = "bytes");
newtype!(Joined(Vec<String>): codec = "delimited", sep = ',', quote = false);
newtype!(Uncompressed(Vec<f64>): codec = "bytes");

impl From<Flat> for Vec<Point3> {
    fn from(flat: Flat) -> Self {
        flat.0.into_iter().map(|Point { x, y }| Point3 { x, y, z: 0.0 }).collect()
    }
}

#[derive(Model)]
#[model(table = "track")]
struct OldTrack {
    #[column(primary_key)]
    id: i64,
    points: Flat,
    tags: Option<Joined>,
    levels: Uncompressed,
}

#[derive(Clone, Debug, PartialEq, Model)]
struct Track {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "bytes", version = 2, upgrade_from = Flat)]
    points: Vec<Point3>,
    #[column(codec = "json", upgrade_from = Joined)]
    tags: Option<Vec<String>>,
    #[column(codec = "bytes", compress = "pco", version = 1, upgrade_from = Uncompressed)]
    levels: Vec<f64>,
}

on_each_driver!(
    async fn old_rows_are_read_and_written_back_in_the_new_form(db: &TestDb<Db>) {
        let levels: Vec<f64> = (0..999).map(f64::from).collect();
        // Three old points are as long as two new ones.
        let old = OldTrack {
            id: 1,
            points: Flat(vec![point(1.0, 2.0); 3]),
            tags: Some(Joined(texts(&["a", "b"]))),
            levels: Uncompressed(levels.clone()),
        };
        let upgraded = Track {
            id: 1,
            points: vec![Point3 { x: 1.0, y: 2.0, z: 0.0 }; 3],
            tags: Some(texts(&["a", "b"])),
            levels,
        };
        let new = Track {
            id: 2,
            points: vec![Point3 { x: 1.0, y: 2.0, z: 3.0 }; 2],
            tags: Some(texts(&["a,b"])),
            levels: vec![],
        };
        OldTrack::create_table(&**db).await.unwrap();
        old.insert(&**db).await.unwrap();
        new.insert(&**db).await.unwrap();
        assert_eq!(Track::check_table(&**db).await.unwrap(), []);

        let expected = Some(vec![upgraded.clone(), new]);
        assert_eq!(fetch!(db, "SELECT * FROM track ORDER BY id").ok(), expected);
        upgraded.update(&**db).await.unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM track ORDER BY id").ok(), expected);
        assert_eq!(
            db.count(
                r#"track WHERE tags = '["a","b"]' AND length(levels) < 200 AND length(points) = 81"#
            )
            .await,
            1
        );
    }

    async fn the_manuals_steps_move_a_limited_text_to_binary(db: &TestDb<Db>) {
        newtype!(Joined(Vec<f64>): codec = "delimited", max_len = 20);
        #[derive(Model)]
        #[model(table = "measurement")]
        struct Before {
            #[column(primary_key)]
            id: i64,
            levels: Joined,
        }
        #[derive(Debug, PartialEq, Model)]
        struct Measurement {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "bytes", version = 1, upgrade_from = Joined)]
            levels: Vec<f64>,
        }
        Before::create_table(&**db).await.unwrap();
        Before { id: 1, levels: Joined(vec![0.0; 9]) }.insert(&**db).await.unwrap();
        assert_ne!(Measurement::check_table(&**db).await.unwrap(), []);

        let manual = include_str!("../../docs/changing-a-format.md");
        let heading = db.pick(["-- SQLite", "-- PostgreSQL", "-- MariaDB"]);
        let steps = manual[manual.find(heading).unwrap()..].split("```").next().unwrap();
        let steps = steps.replace(
            "CONSTRAINT_1",
            if db.is_mysql { "measurement_chk_1" } else { "CONSTRAINT_1" },
        );
        sqlx::raw_sql(sqlx::AssertSqlSafe(steps)).execute(&**db).await.unwrap();

        let row = |id| Measurement { id, levels: vec![0.0; 9] };
        row(2).insert(&**db).await.unwrap();
        let read = fetch!(db, "SELECT * FROM measurement ORDER BY id");
        assert_eq!(read.ok(), Some(vec![row(1), row(2)]));
        assert_eq!(Measurement::check_table(&**db).await.unwrap(), []);
    }

    async fn a_text_column_becomes_binary(db: &TestDb<Db>) {
        newtype!(Commas(Vec<f64>): codec = "delimited", decimal = ',');
        #[derive(Debug, PartialEq, Model)]
        struct Series {
            id: i64,
            #[column(codec = "bytes", version = 1, upgrade_from = Commas)]
            data: Vec<f64>,
        }
        db.run("CREATE TABLE series (id BIGINT, data TEXT)").await;
        db.run("INSERT INTO series VALUES (1, '1,5;2,5')").await;
        let row = |id| Series { id, data: vec![1.5, 2.5] };
        assert_eq!(fetch!(db, "SELECT id, data FROM series").ok(), Some(vec![row(1)]));
        match db.server {
            Server::Sqlite => {}
            Server::Postgres => {
                db.run("ALTER TABLE series ALTER data TYPE BYTEA USING convert_to(data, 'UTF8')")
                    .await
            }
            Server::MariaDb => db.run("ALTER TABLE series MODIFY data BLOB").await,
        }
        row(2).insert(&**db).await.unwrap();
        assert_eq!(fetch!(db, "SELECT * FROM series ORDER BY id").ok(), Some(vec![row(1), row(2)]));
    }
);

on_each_database!(
    async fn a_blob_that_begins_like_json_is_old_unless_it_is_json(db: &TestDb<Db>) {
        newtype!(Packed(Vec<u16>): codec = "bytes");
        newtype!(Listed(Vec<u16>): codec = "json", upgrade_from = Packed);
        impl From<Packed> for Listed {
            fn from(old: Packed) -> Self {
                Self(old.0)
            }
        }
        for start in [b"[1", b"[\"", b"[[", b"{\"", b"{\xff", b" ["] {
            let old = Packed(vec![u16::from_le_bytes(*start), 0x2c31]);
            assert_eq!(scalar!(db, Listed, db.select_blob(), &old).unwrap().0, old.0);
        }
        assert_eq!(scalar!(db, Listed, db.select_blob(), b"[12]".to_vec()).unwrap().0, [12]);
    }
);
