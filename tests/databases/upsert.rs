//! `upsert` and `upsert_many`.

use mpcol::Model;
use mpcol::rows::Rows;

use crate::harness::{Server, TestDb};
use crate::support::*;

#[derive(Clone, Debug, PartialEq, Model)]
struct Stock {
    #[column(primary_key)]
    shop: i64,
    #[column(primary_key, max_len = 8)]
    item: String,
    #[column(codec = "array", max_items = 2)]
    levels: Vec<i64>,
}

fn stock(shop: i64, item: &str, level: i64) -> Stock {
    Stock { shop, item: item.into(), levels: vec![level] }
}

#[track_caller]
fn assert_clashes<T: std::fmt::Debug>(result: sqlx::Result<T>) {
    assert!(
        matches!(&result, Err(sqlx::Error::Database(error)) if error.is_unique_violation()),
        "{result:?}"
    );
}

on_each_driver!(
    async fn a_row_is_inserted_or_set_and_the_later_wins(db: &TestDb<Db>) {
        Stock::create_table(&**db).await.unwrap();
        for level in [1, 2, 2] {
            stock(0, "a", level).upsert(&**db).await.unwrap();
        }
        assert_eq!(fetch!(db, "SELECT * FROM stock").ok(), Some(vec![stock(0, "a", 2)]));

        let rows: Vec<_> = (0..7000).map(|n| stock(n % 1000, "a", n)).collect();
        assert_eq!(Stock::upsert_many(&rows, &**db).await.unwrap(), 7000);
        assert_eq!(
            fetch!(db, "SELECT * FROM stock ORDER BY shop").ok(),
            Some(rows[6000..].to_vec())
        );

        let refused = [
            stock(0, "a", -1),
            Stock { levels: vec![1; 3], ..stock(1, "a", 0) },
            stock(1, "a", -1),
        ];
        assert_fails(Stock::upsert_many(&refused, &**db).await, &["row 1: Stock.levels"]);
        assert_eq!(
            fetch!(db, "SELECT * FROM stock ORDER BY shop").ok(),
            Some(rows[6000..].to_vec())
        );
    }

    async fn another_unique_key_is_a_clash(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct Account {
            #[column(generated, sql_type = "BIGINT DEFAULT 7")]
            rank_no: i64,
            #[column(primary_key)]
            id: i64,
            #[column(sql_type = "BIGINT UNIQUE")]
            badge: i64,
        }
        let account = |id, badge| Account { rank_no: 0, id, badge };
        Account::create_table(&**db).await.unwrap();
        Account::upsert_many(&[account(1, 1), account(1, 2)], &**db).await.unwrap();
        assert_clashes(account(2, 2).upsert(&**db).await);
        let mut transaction = db.begin().await.unwrap();
        assert_clashes(
            Account::upsert_many(&[account(3, 3), account(2, 2)], &mut *transaction).await,
        );
        transaction.commit().await.unwrap();
        assert_eq!(
            fetch!(db, "SELECT * FROM account").ok(),
            Some(vec![Account { rank_no: 7, id: 1, badge: 2 }])
        );
    }

    async fn a_key_that_only_the_collation_equates_is_a_clash(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key, max_len = 8)]
            name: String,
        }
        let name = |name: &str| T { name: name.into() };
        if db.server == Server::Postgres {
            db.create_blind_collation().await;
        }
        let blind = db.pick([
            "TEXT COLLATE NOCASE",
            "TEXT COLLATE blind",
            "VARCHAR(9) COLLATE utf8mb4_general_ci",
        ]);
        db.run(&format!("CREATE TABLE t (name {blind} NOT NULL PRIMARY KEY)")).await;
        T::upsert_many(&[name("é"), name("x"), name("é")], &**db).await.unwrap();
        name("é").upsert(&**db).await.unwrap();
        assert_clashes(name("X").upsert(&**db).await);
        assert_clashes(T::upsert_many(&[name("b"), name("X")], &**db).await);
        assert_eq!(db.count("t").await, 2);
    }

    async fn a_newtype_or_an_array_that_only_the_collation_equates_is_a_clash(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, sqlx::Type)]
        #[sqlx(transparent)]
        struct Sku(String);
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key)]
            sku: Sku,
            #[column(primary_key, codec = "array")]
            path: Vec<String>,
            n: i64,
        }
        let row = |sku: &str, path: &str, n| T { sku: Sku(sku.into()), path: vec![path.into()], n };
        if db.server == Server::Postgres {
            db.create_blind_collation().await;
        }
        let text = db.pick(["TEXT", "TEXT", "VARCHAR(20)"]);
        let list = if <Db as sqlx::Database>::NAME == "PostgreSQL" { "TEXT[]" } else { text };
        let blind = db.pick(["NOCASE", "blind", "utf8mb4_general_ci"]);
        db.run(&format!(
            "CREATE TABLE t (sku {text} COLLATE {blind}, path {list} COLLATE {blind}, n BIGINT, PRIMARY KEY (sku, path))"
        ))
        .await;
        T::upsert_many(&[row("x", "é", 1), row("x", "é", 2)], &**db).await.unwrap();
        row("x", "a", 3).upsert(&**db).await.unwrap();
        row("x", "a", 4).upsert(&**db).await.unwrap();
        for (sku, path) in [("X", "a"), ("x", "A")] {
            assert_clashes(row(sku, path, 5).upsert(&**db).await);
            assert_clashes(T::upsert_many(&[row("y", "b", 6), row(sku, path, 7)], &**db).await);
        }
        let rows: Vec<T> = fetch!(db, "SELECT * FROM t ORDER BY n").unwrap();
        assert_eq!(rows, [row("x", "é", 2), row("x", "a", 4)]);
    }

    async fn a_padded_key_is_found_with_any_padding(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(primary_key, max_len = 4, pad = '*')]
            code: String,
            n: i64,
        }
        let row = |code: &str, n| T { code: code.into(), n };
        T::create_table(&**db).await.unwrap();
        db.run("INSERT INTO t VALUES ('a', 0), ('b*', 0)").await;
        row("a", 1).upsert(&**db).await.unwrap();
        T::upsert_many(&[row("b", 2), row("c", 0), row("c", 3)], &**db).await.unwrap();
        assert_eq!(
            fetch!(db, "SELECT * FROM t ORDER BY n").ok(),
            Some(vec![row("a", 1), row("b", 2), row("c", 3)])
        );
    }
);

#[test]
fn an_error_becomes_sqlxs() {
    let checked = || -> sqlx::Result<()> { Ok(stock(1, "far too long", 1).validate()?) };
    assert!(matches!(checked(), Err(sqlx::Error::Encode(error)) if error.is::<mpcol::Error>()));
}

on_postgres!(
    async fn a_newtype_of_a_number_is_one_key_in_any_spelling(db: &TestDb<Db>) {
        #[derive(sqlx::Type)]
        #[sqlx(transparent)]
        struct Price(rust_decimal::Decimal);
        #[derive(Model)]
        struct T {
            #[column(primary_key)]
            price: Price,
            n: i64,
        }
        db.run(
            "CREATE TABLE t (price NUMERIC PRIMARY KEY, n BIGINT); INSERT INTO t VALUES (1.0, 1)",
        )
        .await;
        T { price: Price("1.00".parse().unwrap()), n: 2 }.upsert(&**db).await.unwrap();
        assert_eq!(scalar!(db, Vec<i64>, "SELECT array_agg(n) FROM t").unwrap(), [2]);
    }

    async fn of_equal_keys_that_are_spelt_apart_the_later_wins(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            #[column(primary_key)]
            price: rust_decimal::Decimal,
            n: i64,
        }
        T::create_table(&**db).await.unwrap();
        let rows =
            [("1.0", 1), ("1.00", 2)].map(|(price, n)| T { price: price.parse().unwrap(), n });
        T::upsert_many(&rows, &**db).await.unwrap();
        assert_eq!((db.count("t").await, db.count("t WHERE n = 2").await), (1, 1));
    }
);

#[tokio::test]
async fn a_table_that_replaces_on_conflict_loses_no_row() {
    #[derive(Model)]
    struct T {
        #[column(primary_key, max_len = 4, pad)]
        id: String,
        #[column(codec = "delimited")]
        c: Vec<u8>,
    }
    let db = TestDb::<sqlx::Sqlite>::open(Server::Sqlite, "").await;
    db.run("CREATE TABLE t (id TEXT PRIMARY KEY, c TEXT UNIQUE ON CONFLICT REPLACE)").await;
    db.run("INSERT INTO t VALUES ('a', '1; 2'), ('b', '1;2')").await;
    assert_clashes(T { id: "a".into(), c: vec![1, 2] }.upsert(&*db).await);
    assert_clashes(T::rewrite_rows(&*db).await);
    assert_eq!(db.count("t").await, 2);
}
