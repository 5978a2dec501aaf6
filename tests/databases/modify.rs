//! `modify`.

use mpcol::Model;
use mpcol::rows::Rows;

use crate::harness::TestDb;
use crate::support::*;

#[derive(Debug, PartialEq, Model)]
struct Post {
    #[column(primary_key, generated)]
    id: i64,
    #[column(codec = "delimited", max_items = 200)]
    tags: Vec<String>,
    #[column(codec = "json")]
    at: Point,
    views: i64,
}

const FOREIGN: &str = r#"{"x": 1, "y": 2, "z": 3}"#;

async fn fill<DB: sqlx::Database>(db: &TestDb<DB>) {
    db.run(&format!("INSERT INTO post VALUES (1, '', '{FOREIGN}', 0)")).await;
}

on_each_driver!(
    async fn eight_tasks_lose_no_item(db: &TestDb<Db>) {
        Post::create_table(&**db).await.unwrap();
        fill(db).await;
        let pool = db.crowd().await;
        let tasks = (0..8).map(|task| {
            let pool = pool.clone();
            tokio::spawn(async move {
                for round in 0..25 {
                    Post::modify(&1, &pool, |post| post.tags.push(format!("{task}.{round}")))
                        .await
                        .unwrap();
                }
            })
        });
        for task in tasks.collect::<Vec<_>>() {
            task.await.unwrap();
        }
        pool.close().await;
        let post = Post::modify(&1, &**db, |_| {}).await.unwrap();
        assert_eq!(std::collections::HashSet::<_>::from_iter(post.tags).len(), 200);
    }

    async fn only_what_changed_is_written(db: &TestDb<Db>) {
        Post::create_table(&**db).await.unwrap();
        fill(db).await;
        assert_eq!(Post::modify(&1, &**db, |post| post.views += 1).await.unwrap().views, 1);
        assert_eq!(
            fetch!(db, "SELECT at, views FROM post").ok(),
            Some(vec![(FOREIGN.to_owned(), 1_i64)])
        );
    }

    async fn a_failure_writes_nothing_and_keeps_the_callers_transaction(db: &TestDb<Db>) {
        Post::create_table(&**db).await.unwrap();
        fill(db).await;
        let mut transaction = db.begin().await.unwrap();
        Post::modify(&1, &mut *transaction, |post| post.views = 5).await.unwrap();
        assert!(matches!(
            Post::modify(&2, &mut *transaction, |_| {}).await,
            Err(sqlx::Error::RowNotFound)
        ));
        let refused =
            Post::modify(&1, &mut *transaction, |post| (post.views, post.at.x) = (6, f64::NAN));
        assert_fails(refused.await, &["Post.at", "NaN"]);
        let rekeyed = Post::modify(&1, &mut *transaction, |post| (post.views, post.id) = (7, 2));
        assert_fails(rekeyed.await, &["Post.id", "cannot change the key"]);
        transaction.commit().await.unwrap();
        assert_eq!(fetch!(db, "SELECT id, views FROM post").ok(), Some(vec![(1_i64, 5_i64)]));
    }

    async fn any_kind_of_key_finds_its_one_row(db: &TestDb<Db>) {
        #[derive(Clone, Debug, PartialEq)]
        struct Shop(i64);
        impl From<i64> for Shop {
            fn from(id: i64) -> Self {
                Self(id)
            }
        }
        impl From<Shop> for i64 {
            fn from(shop: Shop) -> Self {
                shop.0
            }
        }
        #[derive(Debug, Model)]
        struct Key {
            #[column(primary_key)]
            #[sqlx(try_from = "i64")]
            shop: Shop,
            #[column(primary_key, max_len = 4, pad)]
            code: String,
        }
        #[derive(Debug, Model)]
        struct Count {
            n: i64,
        }
        #[derive(Debug, Model)]
        struct T {
            #[sqlx(flatten)]
            count: Count,
            #[sqlx(flatten)]
            key: Key,
            #[column(generated)]
            twice: i64,
        }
        #[derive(Debug, Model)]
        #[model(table = "t")]
        struct ByCode {
            #[column(primary_key)]
            code: String,
        }
        db.run("CREATE TABLE t (shop BIGINT, code VARCHAR(4), n BIGINT, twice BIGINT GENERATED ALWAYS AS (n * 2) STORED)").await;
        db.run("INSERT INTO t (shop, code, n) VALUES (1, 'a', 0), (1, 'A', 0), (2, 'a', 0)").await;
        let row = T::modify(&(Shop(1), "a".into()), &**db, |row| row.count.n = 4).await.unwrap();
        assert_eq!((row.key.shop, row.twice, db.count("t WHERE n = 4").await), (Shop(1), 8, 1));
        assert_eq!(ByCode::modify("A", &**db, |_| {}).await.unwrap().code, "A");
        assert_fails(ByCode::modify("a", &**db, |_| {}).await, &["several rows"]);
    }
);
