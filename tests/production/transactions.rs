//! What a call leaves behind in a transaction or on a connection.

use std::time::Duration;

use mpcol::Model;
use mpcol::rows::Rows;
use sqlx::{Connection, Executor};

use crate::harness::{Server, TestDb, poll_at_most};
use crate::{CREATE_POSTS, Post, post};

on_each_driver!(
    async fn a_failure_leaves_no_savepoint(db: &TestDb<Db>) {
        db.run(CREATE_POSTS).await;
        for name in ["mpcol", "_sqlx_savepoint_1"] {
            let mut transaction = db.begin().await.unwrap();
            Post::modify(&1, &mut *transaction, |_| {}).await.unwrap_err();
            Post::insert_many(&[post(1, "a"), post(1, "b")], &mut *transaction).await.unwrap_err();
            Post::insert_many(&[post(1, "a"), post(2, "b")], &mut *transaction).await.unwrap();
            transaction.execute(db.sql(&format!("RELEASE SAVEPOINT {name}"))).await.unwrap_err();
        }
    }

    async fn a_small_batch_stays_in_a_transaction_that_sqlx_does_not_know(db: &TestDb<Db>) {
        db.run(CREATE_POSTS).await;
        let mut connection = db.acquire().await.unwrap();
        connection.execute("BEGIN").await.unwrap();
        Post::insert_many(&[post(1, "a"), post(2, "b")], &mut *connection).await.unwrap();
        connection.execute("ROLLBACK").await.unwrap();
        drop(connection);
        assert_eq!(db.count("t").await, 0);
    }

    async fn writes_after_a_dropped_modify_are_stored(db: &TestDb<Db>) {
        db.run(&format!("{CREATE_POSTS}; INSERT INTO t VALUES (0, '')")).await;
        // sqlx cannot always go on with a MySQL connection that was dropped in a later query.
        for polls in 0..if db.server == Server::MariaDb { 2 } else { 12 } {
            let mut connection = db.acquire().await.unwrap();
            connection.ping().await.unwrap();
            poll_at_most(
                polls,
                Post::modify(&0, &mut *connection, |post| post.tags.push("a".into())),
            )
            .await;
            let row = post(polls as i64 + 1, "b");
            let insert =
                tokio::time::timeout(Duration::from_secs(10), row.insert(&mut *connection));
            match insert.await {
                // The server answered so fast that one poll reached such a query.
                Err(_) if db.server == Server::MariaDb => drop(connection.detach()),
                inserted => {
                    inserted.unwrap().unwrap();
                    let stored = format!("SELECT id FROM t WHERE id = {}", row.id);
                    assert_eq!(
                        sqlx::raw_sql(db.sql(&stored)).fetch_all(&db.other).await.unwrap().len(),
                        1
                    );
                }
            }
        }
    }
);

on_postgres!(
    async fn many_failures_take_no_more_locks_than_one(db: &TestDb<Db>) {
        db.run(CREATE_POSTS).await;
        let mut transaction = db.begin().await.unwrap();
        for id in 0..200 {
            let missing = Post::modify(&id, &mut *transaction, |_| {}).await;
            assert!(matches!(missing, Err(sqlx::Error::RowNotFound)));
            post(id, "a").insert(&mut *transaction).await.unwrap();
        }
        let locks = "SELECT count(*) FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'transactionid'";
        assert_eq!(
            sqlx::query_scalar::<_, i64>(locks).fetch_one(&mut *transaction).await.unwrap(),
            1
        );
        transaction.commit().await.unwrap();
    }

    async fn an_aborted_transaction_is_not_revived(db: &TestDb<Db>) {
        db.run(CREATE_POSTS).await;
        for polls in 0..8 {
            let mut transaction = db.begin().await.unwrap();
            post(1, "a").insert(&mut *transaction).await.unwrap();
            poll_at_most(polls, Post::modify(&9, &mut *transaction, |_| {})).await;
            post(2, "b").insert(&mut *transaction).await.unwrap();
            post(2, "b").insert(&mut *transaction).await.unwrap_err();
            Post::modify(&1, &mut *transaction, |_| {}).await.unwrap_err();
            transaction.commit().await.unwrap();
            assert_eq!(db.count("t").await, 0, "after {polls} polls");
        }
    }
);

on_mariadb!(
    async fn a_users_own_read_only_transaction_is_left_alone(db: &TestDb<Db>) {
        db.run(CREATE_POSTS).await;
        let mut connection = db.acquire().await.unwrap();
        connection.execute("START TRANSACTION READ ONLY").await.unwrap();
        post(1, "a").insert(&mut *connection).await.unwrap_err();
        post(1, "a").insert(&mut *connection).await.unwrap_err();
        connection.execute("ROLLBACK").await.unwrap();
    }
);
