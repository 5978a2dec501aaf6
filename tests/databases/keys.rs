//! A key finds its row, and no other.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use mpcol::Model;
use sqlx::SqliteConnection;

use crate::harness::TestDb;
use crate::support::assert_fails;

/// Stores each spelling in a key column of each type, and asserts how many rows the key finds.
macro_rules! finds {
    ($db:expr, [$($options:tt)*] $type:ty = $key:expr, $declared:expr, $stored:expr) => {
        Box::pin(async {
            #[derive(Model)]
            struct T {
                #[column(primary_key, $($options)*)]
                k: $type,
                n: i64,
            }
            let declared: [&[&str]; 3] = $declared;
            for declared in $db.pick(declared) {
                for (stored, rows) in $stored {
                    let create = format!("CREATE TABLE t (k {declared} PRIMARY KEY, n BIGINT)");
                    $db.run(&format!("DROP TABLE IF EXISTS t; {create}")).await;
                    // MySQL would go on converting the parameters to the last table's character set.
                    if $db.is_mysql {
                        $db.acquire().await.unwrap().close().await.unwrap();
                    }
                    let insert = sqlx::query($db.sql("INSERT INTO t VALUES ($1, 0)")).bind(stored);
                    insert.persistent(false).execute(&**$db).await.unwrap();
                    let result = T { k: $key, n: 1 }.update(&**$db).await.unwrap();
                    let changed = (result.rows_affected(), $db.count("t WHERE n = 1").await);
                    assert_eq!(changed, (rows, rows as i64), "{stored:?} in {declared}");
                }
            }
        })
        .await
    };
}

const VARYING: [&[&str]; 3] = [
    &["TEXT", "TEXT COLLATE NOCASE", "TEXT COLLATE RTRIM"],
    &["TEXT", "VARCHAR(12)"],
    &["VARCHAR(12)", "VARCHAR(12) COLLATE utf8mb4_nopad_bin", "VARCHAR(12) COLLATE utf8mb4_bin"],
];
const FIXED: [&[&str]; 3] =
    [&[], &["CHAR(12)"], &["CHAR(12)", "CHAR(12) COLLATE utf8mb4_nopad_bin"]];

on_each_driver!(
    async fn a_padded_key_is_found_however_much_padding_is_stored(db: &TestDb<Db>) {
        let spaces =
            [("éb      ", 1), ("éb", 1), ("éb ", 1), ("éb         ", 1), ("éB", 0), ("éb !", 0)];
        finds!(db, [max_len = 8, pad] String = "éb".into(), VARYING, spaces);
        finds!(db, [max_len = 8, pad] String = "éb".into(), FIXED, spaces);
        let stars = [("a;b*****", 1), ("a;b", 1), ("a;b**", 1), ("a;b ", 0), ("a;b*!", 0)];
        finds!(db, [codec = "delimited", max_len = 8, pad = '*'] Vec<char> = vec!['a', 'b'], VARYING, stars);
        let zeros = [("0012", 1), ("12", 1), ("012", 1), ("12 ", 0), ("120", 0)];
        finds!(db, [max_len = 4, pad = '0', align = "right"] String = "12".into(), VARYING, zeros);

        let blobs: [&[&str]; 3] = [&["BLOB"], &["BYTEA"], &["VARBINARY(9)", "BINARY(9)"]];
        let marked =
            [(&b"a\x80\0\0"[..], 1), (b"a\x80", 1), (b"a\x80\x80", 0), (b"a\x80\0\x80", 0)];
        finds!(db, [codec = "bytes", max_len = 4, pad] Vec<u8> = vec![b'a'], blobs, marked);
    }

    async fn a_text_key_is_compared_as_rust_compares_it(db: &TestDb<Db>) {
        let texts = [("éb", 1), ("éB", 0), ("eb", 0), ("éb ", 0)];
        finds!(db, [] String = "éb".into(), VARYING, texts);
    }

    async fn a_key_too_long_for_innodb_is_still_unique(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Page {
            #[column(primary_key, max_len = 1000)]
            url: String,
            hits: i64,
        }
        #[derive(Model)]
        struct Link {
            #[column(primary_key, max_len = 500)]
            source: String,
            #[column(primary_key, max_len = 500)]
            target: String,
            #[column(primary_key)]
            place: i64,
        }
        let page = |end: char, hits| Page { url: format!("{}{end}", "é".repeat(999)), hits };
        if db.is_mysql {
            assert_fails(Page::create_table(&**db).await, &["url", "key"]);
            return db.close().await;
        }
        Page::create_table(&**db).await.unwrap();
        Link::create_table(&**db).await.unwrap();
        Page::insert_many(&[page('a', 1), page('A', 2)], &**db).await.unwrap();
        page('a', 0).insert(&**db).await.unwrap_err();
        assert_eq!(page('A', 3).update(&**db).await.unwrap().rows_affected(), 1);
        let read = fetch!(db, "SELECT * FROM page ORDER BY hits");
        assert_eq!(read.ok(), Some(vec![page('a', 1), page('A', 3)]));
        assert_eq!(Page::check_table(&**db).await.unwrap(), []);
        assert_eq!(Link::check_table(&**db).await.unwrap(), []);
    }
);

on_each_database!(
    async fn a_padded_key_is_looked_up_in_its_index(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(primary_key, max_len = 8, pad)]
            k: String,
            n: i64,
        }
        db.run("CREATE TABLE t (k CHAR(8) PRIMARY KEY, n BIGINT)").await;
        let rows: Vec<_> = (0..5000).map(|n| T { k: n.to_string(), n }).collect();
        T::insert_many(&rows, &**db).await.unwrap();
        let mut transaction = db.begin().await.unwrap();
        let steps = Arc::new(AtomicI64::new(0));
        if let Some(sqlite) = (&mut *transaction as &mut dyn Any).downcast_mut::<SqliteConnection>()
        {
            let steps = steps.clone();
            let count = move || steps.fetch_add(1, Ordering::Relaxed) >= 0;
            sqlite.lock_handle().await.unwrap().set_progress_handler(1, count);
        }
        let scanned = db.pick([
            "SELECT 0",
            "SELECT seq_tup_read FROM pg_stat_xact_user_tables WHERE relid = 't'::regclass",
            "SELECT CAST(sum(variable_value) AS SIGNED) \
             FROM /*M! information_schema.session_status */ /*!80000 performance_schema.session_status */ \
             WHERE variable_name IN ('HANDLER_READ_NEXT', 'HANDLER_READ_RND_NEXT')",
        ]);
        assert_eq!(rows[77].update(&mut *transaction).await.unwrap().rows_affected(), 1);
        let scanned: i64 = sqlx::query_scalar(scanned).fetch_one(&mut *transaction).await.unwrap();
        let scanned = scanned + steps.load(Ordering::Relaxed);
        assert!(scanned < 1000, "{scanned} rows were read");
    }
);
