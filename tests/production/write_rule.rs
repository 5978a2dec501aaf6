//! The rule of every write, over a matrix of table set-ups: `Ok` means that the rows are stored, and
//! `Err` means that nothing changed, unless `check_table` has a mismatch.

use std::collections::BTreeMap;

use mpcol::rows::{ReadsBack, Rows};
use mpcol::{Driver, Model};
use sqlx::{Acquire, Connection, Executor};

use crate::harness::{Server, TestDb};
use crate::{Post, post};

/// A table `t`, and a part of the mismatch that it must have, or the empty text for no mismatch.
/// `{T}` stands for the columns. The triggers act on the rows 2 and 13.
type SetUp = (&'static str, &'static str);

const SQLITE: &[SetUp] = &[
    ("CREATE TABLE t {T}", ""),
    (
        "CREATE TABLE t {T}; {before} SELECT RAISE(IGNORE); END; {before update} SELECT RAISE(IGNORE); END",
        "",
    ),
    (
        "CREATE TABLE t {T}; {before} SELECT RAISE(FAIL, 'no'); END; {before update} SELECT RAISE(FAIL, 'no'); END",
        "",
    ),
    (
        "CREATE TABLE t {T}; {after} INSERT INTO other VALUES (NEW.id, ''); SELECT RAISE(ABORT, 'no'); END",
        "",
    ),
    ("CREATE TABLE t {T}; {before update} SELECT RAISE(IGNORE) WHERE NEW.tags = OLD.tags; END", ""),
    (
        "CREATE TABLE t (id BIGINT NOT NULL PRIMARY KEY ON CONFLICT IGNORE, tags TEXT NOT NULL UNIQUE ON CONFLICT IGNORE)",
        "",
    ),
    (
        "CREATE TABLE t (id BIGINT NOT NULL PRIMARY KEY ON CONFLICT FAIL, tags TEXT NOT NULL UNIQUE ON CONFLICT FAIL)",
        "",
    ),
    (
        "CREATE TABLE t (id BIGINT NOT NULL PRIMARY KEY, tags TEXT NOT NULL UNIQUE ON CONFLICT REPLACE)",
        "REPLACE",
    ),
    (
        "CREATE TABLE t (id BIGINT NOT NULL PRIMARY KEY ON CONFLICT ROLLBACK, tags TEXT NOT NULL)",
        "ROLLBACK",
    ),
    ("CREATE TABLE t {T}; {before} SELECT RAISE(ROLLBACK, 'no'); END", "ROLLBACK"),
    ("CREATE TABLE t {T}; {after} SELECT RAISE(FAIL, 'no'); END", "FAIL"),
    (
        "CREATE TABLE t {T}; {before} INSERT INTO other VALUES (NEW.id, NEW.tags); SELECT RAISE(IGNORE); END",
        "may skip",
    ),
    ("CREATE TABLE t {T}; {after} DELETE FROM t WHERE id = NEW.id; END", "may delete"),
    (
        "CREATE TABLE u {T}; CREATE VIEW t AS SELECT * FROM u; CREATE TRIGGER i INSTEAD OF INSERT ON t BEGIN SELECT 1; END",
        "takes the place",
    ),
];

const POSTGRES: &[SetUp] = &[
    ("CREATE TABLE t {T}", ""),
    ("CREATE TABLE t {T}; {function} RETURN NULL; {before}", ""),
    (
        "CREATE TABLE t {T}; {function} INSERT INTO other VALUES (NEW.id, ''); RAISE 'no'; {before}",
        "",
    ),
    (
        "CREATE TABLE t {T}; {function} IF NEW = OLD THEN RETURN NULL; END IF; RETURN NEW; {before}",
        "",
    ),
    (
        "CREATE TABLE t {T}; CREATE TRIGGER s BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()",
        "",
    ),
    ("CREATE TABLE t {T}; CREATE RULE r AS ON UPDATE TO t DO ALSO NOTIFY changed", ""),
    ("CREATE TABLE t {T}; CREATE RULE r AS ON INSERT TO t DO ALSO NOTIFY changed", ""),
    (
        "CREATE TABLE t {T} PARTITION BY RANGE (id); CREATE TABLE u PARTITION OF t FOR VALUES FROM (0) TO (13)",
        "",
    ),
    (
        "CREATE TABLE t {T}; {policies} CREATE POLICY w ON t FOR UPDATE USING (id <> 2); CREATE POLICY i ON t FOR INSERT WITH CHECK (id <> 13)",
        "",
    ),
    (
        "CREATE TABLE t {T}; {function} INSERT INTO other VALUES (NEW.*); RETURN NULL; {before}",
        "may skip",
    ),
    (
        "CREATE TABLE t {T}; {function} IF TG_OP = 'UPDATE' THEN RETURN OLD; END IF; RETURN NEW; {before}",
        "old row",
    ),
    ("CREATE TABLE t {T}; CREATE RULE r AS ON INSERT TO t DO INSTEAD NOTHING", "the rule r"),
    (
        "CREATE TABLE u {T}; CREATE VIEW t AS SELECT * FROM u UNION ALL SELECT * FROM other",
        "may not be locked",
    ),
    ("CREATE TABLE t (id BIGINT PRIMARY KEY DEFERRABLE, tags TEXT NOT NULL)", "DEFERRABLE"),
];

const MARIADB: &[SetUp] = &[
    ("CREATE TABLE t {T}", ""),
    (
        "CREATE TABLE t {T}; {before} SIGNAL SQLSTATE '45000'; END IF; {before update} SIGNAL SQLSTATE '45000'; END IF",
        "",
    ),
    (
        "CREATE TABLE t {T}; {after} INSERT INTO other VALUES (NEW.id, ''); SIGNAL SQLSTATE '45000'; END IF",
        "",
    ),
    ("CREATE TABLE t {T}; {before update} SET NEW.tags = OLD.tags; END IF", "sets the column tags"),
    ("CREATE TABLE t {T} ENGINE = MyISAM", "MyISAM"),
    ("CREATE TABLE u {T} ENGINE = MyISAM; CREATE VIEW t AS SELECT * FROM u", "MyISAM"),
    (
        "CREATE TABLE u {T}; CREATE VIEW t AS SELECT * FROM u UNION ALL SELECT * FROM other",
        "may not be locked",
    ),
];

fn expand<DB: sqlx::Database>(db: &TestDb<DB>, set_up: &str) -> String {
    let trigger = |name: &str, event: &str| {
        let start = format!("CREATE TRIGGER {name} {event} ON t FOR EACH ROW");
        db.pick([
            format!("{start} WHEN NEW.id = {} BEGIN", if name == "u" { 2 } else { 13 }),
            "END$$; CREATE TRIGGER b BEFORE INSERT OR UPDATE ON t FOR EACH ROW WHEN (NEW.id IN (2, 13) AND NEW.tags <> '\"b\"') EXECUTE FUNCTION f()".into(),
            format!("{start} IF NEW.id = {} THEN", if name == "u" { 2 } else { 13 }),
        ])
    };
    let policies =
        "ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY r ON t FOR SELECT USING (true);";
    (set_up.replace("{T}", "(id BIGINT NOT NULL PRIMARY KEY, tags {text} NOT NULL)"))
        .replace("{text}", db.pick(["TEXT", "TEXT", "LONGTEXT CHARSET utf8mb4"]))
        .replace(
            "{function}",
            "CREATE OR REPLACE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN",
        )
        .replace("{before}", &trigger("b", "BEFORE INSERT"))
        .replace("{after}", &trigger("a", "AFTER INSERT"))
        .replace("{before update}", &trigger("u", "BEFORE UPDATE"))
        .replace("{policies}", policies)
}

#[derive(Debug)]
enum Call {
    Insert(Post),
    Update(Post),
    Upsert(Post),
    InsertMany(Vec<Post>),
    UpsertMany(Vec<Post>),
    Modify(Post),
    Rewrite,
}

fn calls() -> Vec<Call> {
    let posts = |ids: &[i64]| ids.iter().map(|id| post(*id, &format!("n{id}"))).collect::<Vec<_>>();
    let many: Vec<_> = (10..310).collect();
    let mut calls = vec![Call::Rewrite];
    for row in
        [post(11, "n"), post(13, "n"), post(2, "n"), post(3, "c"), post(11, "c"), post(2, "c")]
    {
        calls.extend([Call::Insert, Call::Upsert].map(|call| call(row.clone())));
        if row.id < 10 {
            calls.extend([Call::Update, Call::Modify].map(|call| call(row.clone())));
        }
    }
    let unchanged = vec![post(11, "m"), post(3, "c"), post(11, "n")];
    for rows in [posts(&[11, 12]), posts(&[11, 12, 13]), posts(&[11, 2]), posts(&many), unchanged] {
        calls.extend([Call::InsertMany, Call::UpsertMany].map(|call| call(rows.clone())));
    }
    calls
}

impl Call {
    /// Makes the call, and returns the rows that it claims to have stored.
    async fn make<DB: Driver>(&self, db: &mut DB::Connection) -> sqlx::Result<Vec<Post>>
    where
        for<'c> &'c mut DB::Connection: Acquire<'c, Database = DB>,
        Post: ReadsBack<DB>,
        String: sqlx::Type<DB>,
        i64: sqlx::Type<DB> + for<'q> sqlx::Encode<'q, DB>,
    {
        match self {
            Self::Insert(row) => row.insert(db).await.map(|_| vec![row.clone()]),
            Self::Update(row) => row.update(db).await.map(|_| vec![row.clone()]),
            Self::Upsert(row) => row.upsert(db).await.map(|()| vec![row.clone()]),
            Self::InsertMany(rows) => Post::insert_many(rows, db).await.map(|_| rows.clone()),
            Self::UpsertMany(rows) => Post::upsert_many(rows, db).await.map(|_| rows.clone()),
            Self::Modify(row) => Post::modify(&row.id, db, |own| own.tags.clone_from(&row.tags))
                .await
                .map(|row| vec![row]),
            Self::Rewrite => Post::rewrite_rows(db).await.map(|_| vec![post(1, "a"), post(2, "b")]),
        }
    }
}

/// Returns the rows of `t`, and those of `other` under negative keys.
async fn contents<DB: sqlx::Database>(db: &TestDb<DB>) -> BTreeMap<i64, String> {
    let all = "SELECT id, tags FROM t UNION ALL SELECT -id, tags FROM other";
    let rows = sqlx::query_as::<_, (i64, String)>(all).fetch_all(&db.other);
    rows.await.unwrap().into_iter().collect()
}

on_each_driver!(
    async fn ok_means_stored_and_err_means_unchanged(db: &TestDb<Db>) {
        let role = &db.schema;
        db.run(&expand(db, "CREATE TABLE other {T}")).await;
        if db.server == Server::Postgres {
            db.run(&format!("CREATE ROLE {role}; GRANT USAGE ON SCHEMA {role} TO {role}")).await;
        }
        for (set_up, expected) in db.pick([SQLITE, POSTGRES, MARIADB]) {
            for drop in ["VIEW t", "TABLE t", "TABLE u"] {
                let _ = db.try_run(&format!("DROP {drop}")).await;
            }
            db.run(&expand(db, set_up)).await;
            let mut connection = db.acquire().await.unwrap();
            connection.clear_cached_statements().await.unwrap();
            if db.server == Server::Postgres {
                db.run(&format!("GRANT ALL ON t, other TO {role}")).await;
                connection.execute(db.sql(&format!("SET ROLE {role}"))).await.unwrap();
            }
            let mismatches = format!("{:?}", Post::check_table(&mut *connection).await.unwrap());
            assert!(
                mismatches.contains(expected) && (mismatches == "[]") == expected.is_empty(),
                "{set_up}: {mismatches}"
            );
            if !expected.is_empty() {
                continue;
            }

            let mut successes = 0;
            for (call, is_nested) in calls().iter().flat_map(|call| [(call, false), (call, true)]) {
                db.run(r#"DELETE FROM other; DELETE FROM t; INSERT INTO t VALUES (1, '"a"'), (2, '"b"'), (3, 'c')"#).await;
                let mut expected = contents(db).await;
                let outcome = if is_nested {
                    let mut transaction = connection.begin().await.unwrap();
                    let outcome = call.make::<Db>(&mut transaction).await;
                    transaction.commit().await.unwrap();
                    outcome
                } else {
                    call.make::<Db>(&mut connection).await
                };
                expected.extend(outcome.iter().flatten().map(|row| (row.id, row.tags.join(";"))));
                assert!(
                    contents(db).await == expected,
                    "{set_up}\n{call:.200?}, nested: {is_nested}\n{:?}",
                    outcome.err()
                );
                successes += usize::from(outcome.is_ok());
            }
            assert!(successes >= 10, "{set_up}: only {successes} calls succeeded");
        }
    }

    async fn a_write_that_a_trigger_finds_redundant_is_no_error(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(primary_key, max_len = 8)]
            name: String,
            #[column(codec = "json")]
            levels: Option<Vec<u8>>,
        }
        T::create_table(&**db).await.unwrap();
        db.run(db.pick([
            "CREATE TRIGGER s BEFORE UPDATE ON t WHEN NEW.levels IS OLD.levels BEGIN SELECT RAISE(IGNORE); END",
            "CREATE TRIGGER s BEFORE UPDATE ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()",
            "DO 0",
        ]))
        .await;
        let row = |n: u32| T {
            name: (n % 5000).to_string(),
            levels: (n.is_multiple_of(2)).then(|| vec![1, 2]),
        };
        let rows: Vec<_> = (0..6000).map(row).collect();
        for _ in 0..2 {
            assert_eq!(T::upsert_many(&rows, &**db).await.unwrap(), 6000);
            T::upsert_many(&rows[..3], &**db).await.unwrap();
            rows[0].upsert(&**db).await.unwrap();
            rows[1].update(&**db).await.unwrap();
        }
        assert_eq!(db.count("t").await, 5000);
    }

    async fn a_table_that_passes_rows_on_still_takes_them(db: &TestDb<Db>) {
        db.run(&expand(db, db.pick([
            "CREATE TABLE u {T}; CREATE VIEW t AS SELECT * FROM u;
             CREATE TRIGGER i INSTEAD OF INSERT ON t BEGIN INSERT INTO u VALUES (NEW.id, NEW.tags); END;
             CREATE TRIGGER j INSTEAD OF UPDATE ON t BEGIN UPDATE u SET tags = NEW.tags WHERE id = OLD.id; END",
            "CREATE TABLE t {T}; CREATE TABLE u () INHERITS (t); {function} INSERT INTO u VALUES (NEW.*); RETURN NULL; END$$;
             CREATE TRIGGER route BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION f()",
            "CREATE TABLE u {T}; CREATE VIEW t AS SELECT * FROM u",
        ])))
        .await;
        post(1, "a").insert(&**db).await.unwrap();
        Post::insert_many(&[post(2, "b"), post(3, "c")], &**db).await.unwrap();
        post(1, "d").update(&**db).await.unwrap();
        Post::modify(&2, &**db, |post| post.tags.push("e".into())).await.unwrap();
        assert_eq!(
            (db.count("u").await, db.count("u WHERE tags IN ('d', 'b;e', 'c')").await),
            (3, 3)
        );
    }
);
