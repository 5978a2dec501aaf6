//! `check_rows` and `rewrite_rows`.

use std::collections::{BTreeSet, HashMap, HashSet};

use mpcol::Model;
use mpcol::rows::{ReadsBack, RowReport, Rows};
use serde::{Deserialize, Serialize};

use crate::harness::{Server, TestDb, poll_at_most};
use crate::support::*;

newtype!(Joined(Vec<i64>): codec = "delimited");

#[derive(Debug, Model)]
struct Log {
    #[column(primary_key)]
    shelf: i64,
    #[column(primary_key, max_len = 8)]
    name: String,
    #[column(codec = "json", upgrade_from = Joined, max_items = 500)]
    levels: Vec<i64>,
}

async fn old_rows<DB: sqlx::Database>(db: &TestDb<DB>, count: i64) {
    let rows: Vec<_> = (0..count).map(|n| format!("({}, 'n{n}', '{n};1')", n % 3)).collect();
    db.run(&format!("DELETE FROM log; INSERT INTO log VALUES {}", rows.join(","))).await;
}

fn figures(report: &RowReport) -> [u64; 4] {
    [report.rows(), report.outdated(), report.rewritten(), report.faulty()]
}

/// Asserts how each stored value stands: `.` for current, `o` for outdated, and `f` for faulty.
macro_rules! stands {
    ($db:expr, [$($options:tt)*] $type:ty, $declared:expr, $values:expr, $expected:expr) => {
        Box::pin(async {
            #[derive(Model)]
            struct T {
                #[column(primary_key)]
                id: i64,
                #[column($($options)*)]
                c: $type,
            }
            $db.run(&format!("DROP TABLE IF EXISTS t; CREATE TABLE t (id BIGINT PRIMARY KEY, c {})", $declared)).await;
            sqlx::Connection::clear_cached_statements(&mut *$db.acquire().await.unwrap()).await.unwrap();
            assert_eq!($values.len(), $expected.len());
            for (value, expected) in $values.into_iter().zip($expected.chars()) {
                $db.run(&format!("DELETE FROM t; INSERT INTO t VALUES (1, {value})")).await;
                let (outdated, faulty) = (u64::from(expected == 'o'), u64::from(expected == 'f'));
                let report = T::rewrite_rows(&**$db).await.unwrap();
                assert_eq!(figures(&report), [1, outdated, outdated, faulty], "{value}: {report}");
                assert_eq!(figures(&T::check_rows(&**$db).await.unwrap()), [1, 0, 0, faulty], "{value}");
            }
        })
        .await
    };
}

#[derive(Serialize, Deserialize)]
struct Note {
    #[serde(alias = "title")]
    name: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tags: Vec<u8>,
}

on_each_driver!(
    async fn a_table_is_checked_and_then_rewritten(db: &TestDb<Db>) {
        Log::create_table(&**db).await.unwrap();
        old_rows(db, 2500).await;
        db.run("UPDATE log SET levels = '[1,' WHERE name = 'n7'; UPDATE log SET levels = '[8]' WHERE name = 'n8'").await;
        let checked = Log::check_rows(&**db).await.unwrap();
        assert_eq!(figures(&checked), [2500, 2498, 0, 1]);
        assert_says(
            &checked,
            &[
                "shelf = 1, name = 'n7': Log.levels: the text is not JSON",
                "Log.levels: '0;1' becomes '[0,1]'",
            ],
        );

        let mut seen = Vec::new();
        let rewritten =
            Log::rewrite_rows(&**db).on_progress(|report| seen.push(report.rows())).await.unwrap();
        assert_eq!(figures(&rewritten), [2500, 2498, 2498, 1]);
        assert!(seen.len() > 2 && seen.is_sorted() && seen.last() == Some(&2500), "{seen:?}");
        assert_eq!(figures(&Log::rewrite_rows(&**db).await.unwrap()), [2500, 0, 0, 1]);
        assert_eq!(db.count("log WHERE levels IN ('[1,', '[2499,1]')").await, 2);
    }

    async fn a_key_that_several_rows_have_writes_nothing(db: &TestDb<Db>) {
        db.run(&format!(
            "CREATE TABLE log (shelf BIGINT, name {}, levels TEXT)",
            db.pick(["TEXT COLLATE NOCASE", "TEXT", "TEXT"])
        ))
        .await;
        old_rows(db, 20).await;
        db.run("INSERT INTO log VALUES (2, 'n8', '1'), (2, 'N5', '1'), (NULL, 'x', '1')").await;
        assert_fails(Log::rewrite_rows(&**db).await, &["several rows"]);
        assert_eq!(db.count("log WHERE levels LIKE '[%'").await, 0);
        db.run("DELETE FROM log WHERE name = 'n8'").await;
        let report = Log::rewrite_rows(&**db).await.unwrap();
        assert_eq!(
            (report.rows(), db.count("log WHERE shelf IS NOT NULL AND levels LIKE '[%'").await),
            (21, 20)
        );
    }
);

on_each_database!(
    async fn what_a_read_passes_over_is_a_fault(db: &TestDb<Db>) {
        let notes = [
            r#"'[{"name":"a"}]'"#,
            r#"'[{"name": "a"}]'"#,
            r#"'[{"title":"a"}]'"#,
            r#"'[{"name":"a","tags":[]}]'"#,
            r#"'[{"name":"a"},{"name":"b","theirs":null}]'"#,
            "NULL",
        ];
        stands!(db, [codec = "json", or_default] Vec<Note>, "TEXT", notes, ".ooofo");
        stands!(db, [codec = "json", jsonb] Vec<Note>, db.pick(["TEXT", "JSONB", "TEXT"]), notes, db.pick([".oooff", "..ooff", ".oooff"]));
        let maps = [r#"'{"b":1,"a":2}'"#, r#"'{"a":1,"a":2}'"#];
        stands!(db, [codec = "json"] HashMap<String, u8>, "TEXT", maps, ".f");
        stands!(db, [codec = "delimited", max_len = 5] Vec<u8>, "TEXT", ["'1;2'", "'1; 2'", "'1;x'", "'1;2;3;4'"], ".off");

        let blob = |digits: &str| {
            db.pick([format!("x'{digits}'"), format!("'\\x{digits}'"), format!("x'{digits}'")])
        };
        let points = ["0101000000", "0101000020e6100000"]
            .map(|start| blob(&(start.to_owned() + &"00".repeat(16))));
        stands!(db, [codec = "wkb", shape = "point"] Point, " BLOB", points, ".f");
        let packed = ["81a46e616d65a161", "92a16190", "82a46e616d65a161a17801"].map(blob);
        stands!(db, [codec = "msgpack"] Note, " BLOB", packed, ".of");
        stands!(db, [codec = "json", compress = "zstd"] Vec<String>, " BLOB", [blob("28b52ffd00884900005b2261222c2262225d")], ".");
    }

    async fn a_value_that_a_read_replaces_is_a_fault(db: &TestDb<Db>) {
        #[derive(Serialize, Deserialize)]
        enum Role {
            #[serde(alias = "admin")]
            Admin,
            #[serde(other)]
            Unknown,
        }
        let roles = [r#"'["Admin","Unknown"]'"#, r#"'["admin"]'"#, r#"'["admin","Auditor"]'"#];
        stands!(db, [codec = "json"] Vec<Role>, "TEXT", roles, ".of");

        #[derive(Serialize, Deserialize)]
        struct Order {
            #[serde(skip_deserializing)]
            total: u8,
            note: Note,
            count: HashMap<String, f64>,
            place: Place,
        }
        #[derive(Serialize, Deserialize)]
        struct Place {}
        let orders = [(0, ""), (5, ""), (0, r#""title":"x""#)].map(|(total, place)| {
            format!(r#"'{{"total":{total},"place":{{{place}}},"count":{{"a":1}},"note":{{"title":"a"}}}}'"#)
        });
        stands!(db, [codec = "json"] Order, "TEXT", orders, "off");
    }

    async fn a_users_own_binary_codec_is_not_second_guessed(db: &TestDb<Db>) {
        #[derive(Default)]
        struct FirstByte;
        impl mpcol::ColumnCodec<u8> for FirstByte {
            type Stored = Vec<u8>;
            fn encode(&self, value: &u8) -> Result<Vec<u8>, mpcol::Error> {
                Ok(vec![*value])
            }
            fn decode(&self, stored: &[u8]) -> Result<u8, mpcol::Error> {
                Ok(stored[0])
            }
        }
        stands!(db, [with = FirstByte] u8, " BLOB", [db.pick(["x'0102'", "'\\x0102'", "x'0102'"])], ".");
    }

    async fn what_mpcol_has_written_is_current(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(primary_key)]
            id: uuid::Uuid,
            #[column(codec = "json", jsonb)]
            json: HashMap<String, f64>,
            #[column(codec = "msgpack", compress = "gzip", version = 1)]
            set: HashSet<u32>,
            #[column(codec = "array")]
            prices: Vec<rust_decimal::Decimal>,
            #[column(codec = "array")]
            names: Vec<Option<String>>,
            #[column(codec = "delimited", max_len = 8, pad, or_default, sql_type = "CHAR(8)")]
            padded: Vec<u8>,
        }
        T::create_table(&**db).await.unwrap();
        for n in 0..20 {
            let json = [("b".into(), 1e16), ("aa".into(), -0.0)].into();
            let (prices, names) = (vec![rust_decimal::Decimal::new(0, 2)], vec![None]);
            let row = T {
                id: uuid::Uuid::from_u128(n),
                json,
                set: (0..50).collect(),
                prices,
                names,
                padded: vec![1; n as usize % 2],
            };
            row.insert(&**db).await.unwrap();
        }
        let report = T::rewrite_rows(&**db).await.unwrap();
        assert_eq!(figures(&report), [20, 0, 0, 0], "{report}");
    }

    async fn a_running_writer_loses_no_change(db: &TestDb<Db>) {
        Log::create_table(&**db).await.unwrap();
        old_rows(db, 1500).await;
        let pool = db.crowd().await;
        let rewriting = tokio::spawn({
            let pool = pool.clone();
            async move { Log::rewrite_rows(&pool).await }
        });
        for n in (0..1500).step_by(10) {
            Log::modify(&(n % 3, format!("n{n}")), &pool, |log| log.levels.push(-1)).await.unwrap();
        }
        rewriting.await.unwrap().unwrap();
        pool.close().await;
        assert_eq!(
            (
                db.count("log WHERE levels LIKE '[%,1,-1]'").await,
                db.count("log WHERE levels LIKE '[%'").await
            ),
            (150, 1500)
        );
    }

    async fn a_rewrite_that_is_stopped_leaves_every_row_whole(db: &TestDb<Db>) {
        Log::create_table(&**db).await.unwrap();
        for (polls, is_killed) in (0..).flat_map(|polls| [(polls, false), (polls, true)]) {
            old_rows(db, 10).await;
            let mut connection = db.acquire().await.unwrap();
            let finished = poll_at_most(polls, Log::rewrite_rows(&mut *connection)).await;
            // sqlx cannot go on with a MySQL connection whose query was dropped.
            if is_killed || db.server == Server::MariaDb {
                drop(connection.detach())
            } else {
                drop(connection)
            }
            assert_eq!(Log::rewrite_rows(&**db).await.unwrap().faulty(), 0);
            let logs: Vec<Log> = fetch!(db, "SELECT * FROM log WHERE levels LIKE '[%'").unwrap();
            assert!(
                logs.len() == 10
                    && logs.iter().all(|log| log.levels == [log.name[1..].parse().unwrap(), 1]),
                "{logs:?}"
            );
            if finished.map(Result::unwrap).is_some() {
                break;
            }
        }
    }
);

/// Rewrites a table with a trigger, `fatal`, that has the server end the connection at the row `n50`.
async fn rewrite_is_killed_in_mid_batch<DB: mpcol::Driver>(db: &TestDb<DB>, drop_trigger: &str)
where
    Log: ReadsBack<DB>,
{
    old_rows(db, 300).await;
    let mut committed = 0;
    let killed =
        Log::rewrite_rows(&**db).on_progress(|report| committed = report.rewritten()).await;
    assert!(killed.is_err() && committed > 0, "{killed:?}");
    assert_eq!(db.count("log WHERE levels LIKE '[%'").await as u64, committed);

    db.run(drop_trigger).await;
    let left = 300 - committed;
    assert_eq!(figures(&Log::rewrite_rows(&**db).await.unwrap()), [300, left, left, 0]);
    assert_eq!(db.count("log WHERE levels = concat('[', substr(name, 2), ',1]')").await, 300);
}

on_postgres!(
    async fn postgres_kills_a_rewrite_and_the_next_one_finishes(db: &TestDb<Db>) {
        Log::create_table(&**db).await.unwrap();
        db.run(
            "CREATE FUNCTION die() RETURNS trigger LANGUAGE plpgsql
                 AS 'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';
             CREATE TRIGGER fatal AFTER UPDATE ON log
                 FOR EACH ROW WHEN (NEW.name = 'n50') EXECUTE FUNCTION die()",
        )
        .await;
        rewrite_is_killed_in_mid_batch(db, "DROP TRIGGER fatal ON log").await;
    }

    async fn a_column_that_changes_the_new_form_is_left_as_it_was(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "bytes", version = 1, upgrade_from = Joined)]
            c: Vec<i64>,
        }
        db.run("CREATE TABLE t (id BIGINT PRIMARY KEY, c TEXT); INSERT INTO t VALUES (1, '1;2')")
            .await;
        assert_fails(T::rewrite_rows(&**db).await, &["T.c", "id = 1", "check_table"]);
        assert_eq!(db.count("t WHERE c = '1;2'").await, 1);
    }
);

on_mariadb!(
    async fn mariadb_kills_a_rewrite_and_the_next_one_finishes(db: &TestDb<Db>) {
        Log::create_table(&**db).await.unwrap();
        db.run(
            "CREATE TRIGGER fatal AFTER UPDATE ON log
                 FOR EACH ROW IF NEW.name = 'n50' THEN KILL CONNECTION_ID(); END IF",
        )
        .await;
        rewrite_is_killed_in_mid_batch(db, "DROP TRIGGER fatal").await;
    }

    async fn a_set_and_a_geometry_are_current(db: &TestDb<Db>) {
        let set = "SET('write','read')";
        stands!(db, [codec = "delimited", sep = ','] BTreeSet<String>, set, ["'read,write'"], ".");
        let point = ["ST_GeomFromText('POINT(1 2)', 4326)"];
        stands!(db, [codec = "wkb", shape = "point", srid = 4326] Point, "POINT", point, ".");
    }
);

on_postgres_with!("postgis":
    async fn postgis_geometry_is_current(db: &TestDb<Db>) {
        let (declared, point) = ("geometry(Point, 4326)", ["'SRID=4326;POINT(1 2)'"]);
        stands!(db, [codec = "wkb", shape = "point", srid = 4326] Point, declared, point, ".");
    }
);
