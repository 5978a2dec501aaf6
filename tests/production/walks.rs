//! `rewrite_rows` on tables that other programs made.

use mpcol::Model;
use mpcol::rows::Rows;

use crate::harness::{Server, TestDb};
use crate::support::*;
use crate::{CREATE_POSTS, Post, post};

on_postgres!(
    async fn a_row_that_the_role_may_not_update_is_an_error(db: &TestDb<Db>) {
        let role = &db.schema;
        db.run(&format!(
            "{CREATE_POSTS}; INSERT INTO t SELECT n, CASE WHEN n <= 2 THEN '\"a\"' ELSE 'a' END FROM generate_series(1, 20) n;
             ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY r ON t FOR SELECT USING (true);
             CREATE POLICY w ON t FOR UPDATE USING (id <= 2);
             CREATE ROLE {role}; GRANT USAGE ON SCHEMA {role} TO {role}; GRANT ALL ON t TO {role}"
        ))
        .await;
        execute!(db, &format!("SET ROLE {role}")).unwrap();
        let report = Post::rewrite_rows(&**db).await.unwrap();
        assert_eq!((report.rows(), report.rewritten()), (20, 2));
        db.run("UPDATE t SET tags = '\"a\"'").await;
        assert_fails(Post::rewrite_rows(&**db).await, &["id = 3", "row security"]);
    }
);

on_mariadb!(
    async fn a_rewrite_keeps_the_time_of_the_last_update(db: &TestDb<Db>) {
        db.run(
            "CREATE TABLE t (id BIGINT PRIMARY KEY, tags TEXT, at DATETIME ON UPDATE CURRENT_TIMESTAMP);
             INSERT INTO t VALUES (1, '\"a\"', '2001-02-03'), (2, '\"b\"', '2001-02-03')",
        )
        .await;
        assert_eq!(Post::rewrite_rows(&**db).await.unwrap().rewritten(), 2);
        assert_eq!(db.count("t WHERE at = '2001-02-03' AND tags IN ('a', 'b')").await, 2);
    }
);

async fn sqlite(set_up: &str) -> TestDb<sqlx::Sqlite> {
    let db = TestDb::open(Server::Sqlite, "").await;
    db.run(set_up).await;
    db
}

#[tokio::test]
async fn sqlite_is_walked_past_keys_of_any_storage_class() {
    #[derive(Model)]
    struct T {
        #[column(primary_key)]
        name: String,
        #[column(codec = "delimited")]
        tags: Vec<String>,
    }
    for odd_key in ["CAST(x'41ff' || n AS TEXT)", "n + 0.5", "n", "CAST(n AS BLOB)"] {
        let db = sqlite(&format!(
            "CREATE TABLE t (name PRIMARY KEY, tags TEXT);
             WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 108)
             INSERT INTO t SELECT iif(n <= 20, {odd_key}, 'k' || n), '\"a\"' FROM c"
        ))
        .await;
        let report = T::rewrite_rows(&*db).await.unwrap();
        assert_eq!(
            (report.rows(), report.faulty(), report.rewritten()),
            (108, 20, 88),
            "{odd_key}"
        );
    }
}

#[tokio::test]
async fn an_integer_primary_key_that_is_not_the_rowid_holds_any_value_and_is_not_numbered() {
    #[derive(Model)]
    struct T {
        #[column(primary_key, generated)]
        id: i64,
        #[column(codec = "delimited")]
        tags: Vec<String>,
    }
    for columns in [
        "(id INTEGER PRIMARY KEY DESC, tags TEXT NOT NULL)",
        "(id INTEGER PRIMARY KEY, tags TEXT NOT NULL) WITHOUT ROWID",
    ] {
        let db = sqlite(&format!(
            "CREATE TABLE t {columns};
             WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 108)
             INSERT INTO t SELECT iif(n <= 20, n + 0.5, n), '\"a\"' FROM c"
        ))
        .await;
        let report = T::rewrite_rows(&*db).await.unwrap();
        assert_eq!((report.rows(), report.faulty(), report.rewritten()), (108, 20, 88));
        let mismatches = format!("{:?}", T::check_table(&*db).await.unwrap());
        assert!(mismatches.contains("is not numbered"), "{columns}: {mismatches}");
    }
}

#[tokio::test]
async fn sqlite_triggers_keep_their_own_conflict_clauses() {
    let latest = "BEGIN INSERT OR REPLACE INTO latest VALUES (1, NEW.tags); END";
    let db = sqlite(&format!(
        "{CREATE_POSTS}; CREATE TABLE latest (id INTEGER PRIMARY KEY, tags TEXT);
         CREATE TRIGGER u AFTER UPDATE ON t {latest}; CREATE TRIGGER i AFTER INSERT ON t {latest};
         INSERT INTO t VALUES (1, '\"a\"'), (2, '\"b\"')"
    ))
    .await;
    assert_eq!(Post::rewrite_rows(&*db).await.unwrap().rewritten(), 2);
    post(3, "c").upsert(&*db).await.unwrap();
    Post::upsert_many(&[post(4, "d"), post(5, "e")], &*db).await.unwrap();
    assert_eq!((db.count("t").await, db.count("latest WHERE tags = 'e'").await), (5, 1));
}

#[tokio::test]
async fn a_computed_column_is_not_taken_for_a_check() {
    #[derive(Model)]
    struct T {
        name: String,
    }
    let db = sqlite("CREATE TABLE t (name TEXT NOT NULL, is_long AS (length(name) > 10))").await;
    assert_eq!(T::check_table(&*db).await.unwrap(), []);
    db.run("ALTER TABLE t ADD is_short AS (length(name) < 3) CHECK (length(name) < 9)").await;
    assert_says(&T::check_table(&*db).await.unwrap()[0], &["only 8 characters"]);
}

on_each_driver!(
    async fn integer_keys_are_walked_over_their_whole_range(db: &TestDb<Db>) {
        macro_rules! rewrite {
            ($key:ty, $sql_type:literal) => {{
                #[derive(Model)]
                struct T {
                    #[column(codec = "delimited")]
                    tags: Vec<String>,
                    #[column(primary_key)]
                    id: $key,
                }
                let ids = (0..20).flat_map(|n| [<$key>::MIN + n, <$key>::MAX - n]);
                let rows = Vec::from_iter(ids.map(|id| format!("({id}, '\"n{id}\"')"))).join(", ");
                db.run(&format!("CREATE TABLE t (id {} PRIMARY KEY, tags VARCHAR(30))", $sql_type))
                    .await;
                db.run(&format!("INSERT INTO t VALUES {rows}")).await;
                let report = T::rewrite_rows(&**db).await.unwrap();
                assert_eq!((report.rows(), report.rewritten()), (40, 40), "{report}");
                assert_eq!(db.count("t WHERE tags = concat('n', id)").await, 40, $sql_type);
                db.run("DROP TABLE t").await;
            }};
        }
        rewrite!(i16, "SMALLINT");
        rewrite!(i32, "INTEGER");
        rewrite!(i64, "BIGINT");
    }

    async fn each_row_of_a_batch_gets_its_own_values(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        #[model(table = "t")]
        struct Raw {
            #[column(primary_key)]
            group: i64,
            #[column(primary_key, max_len = 9)]
            name: String,
            a: String,
            b: String,
        }
        #[derive(Model)]
        struct T {
            #[column(primary_key)]
            group: i64,
            #[column(primary_key, max_len = 9)]
            name: String,
            #[column(codec = "delimited")]
            a: Vec<String>,
            #[column(codec = "json")]
            b: Vec<i64>,
        }
        // A double cannot tell neighbouring keys of this size apart.
        let row = |n: i64, outdated: i64| Raw {
            group: (1 << 60) + n / 2,
            name: format!("n{}", n % 2),
            a: if outdated & 1 == 0 { format!("é{n}") } else { format!("\"é{n}\"") },
            b: if outdated & 2 == 0 { format!("[{n}]") } else { format!("[ {n} ]") },
        };
        Raw::create_table(&**db).await.unwrap();
        Raw::insert_many(&Vec::from_iter((0..2400).map(|n| row(n, n % 4))), &**db).await.unwrap();
        assert_eq!(T::rewrite_rows(&**db).await.unwrap().rewritten(), 1800);
        let mut rows: Vec<Raw> = fetch!(db, "SELECT * FROM t").unwrap();
        rows.sort_by_key(|row| (row.group, row.name.clone()));
        assert_eq!(rows, Vec::from_iter((0..2400).map(|n| row(n, 0))));
    }
);
