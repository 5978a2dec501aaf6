//! `insert_many`, and the server's limits on a statement.

use mpcol::Model;
use sqlx::Connection;

use crate::harness::{Server, TestDb, poll_at_most};
use crate::support::*;

#[derive(Debug, PartialEq, Model)]
struct Item {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "bytes", max_items = 2 << 20)]
    data: Vec<u128>,
    #[column(max_len = 3)]
    label: Option<String>,
}

fn items(ids: std::ops::Range<i64>, size: usize) -> Vec<Item> {
    ids.map(|id| Item { id, data: vec![id as u128; size.div_ceil(16)], label: None }).collect()
}

on_each_driver!(
    async fn seventy_thousand_small_rows_and_forty_large_ones_go_in(db: &TestDb<Db>) {
        Item::create_table(&**db).await.unwrap();
        let mut rows = items(0..70_000, 2);
        rows.extend(items(70_000..70_040, 1 << 20));
        assert_eq!(Item::insert_many(&rows, &**db).await.unwrap(), 70_040);
        assert_eq!(Item::insert_many(&[], &**db).await.unwrap(), 0);
        assert!(fetch!(db, "SELECT * FROM item ORDER BY id").ok() == Some(rows));
    }

    async fn a_failure_in_a_late_batch_leaves_no_row(db: &TestDb<Db>) {
        Item::create_table(&**db).await.unwrap();
        let mut rows = items(0..5000, 1);
        rows[4321].label = Some("long".into());
        assert_fails(Item::insert_many(&rows, &**db).await, &["row 4321: Item.label"]);
        rows[4321] = items(0..1, 1).remove(0);
        assert!(
            matches!(Item::insert_many(&rows, &**db).await, Err(sqlx::Error::Database(error)) if error.is_unique_violation())
        );
        assert_eq!(db.count("item").await, 0);
    }

    async fn in_a_callers_transaction_only_its_own_rows_are_undone(db: &TestDb<Db>) {
        Item::create_table(&**db).await.unwrap();
        for commits in [false, true] {
            let mut transaction = db.begin().await.unwrap();
            Item::insert_many(&items(4000..4001, 1), &mut *transaction).await.unwrap();
            Item::insert_many(&items(0..5000, 1), &mut *transaction).await.unwrap_err();
            Item::insert_many(&items(0..10, 1), &mut *transaction).await.unwrap();
            if commits { transaction.commit().await } else { transaction.rollback().await }
                .unwrap();
            assert_eq!(db.count("item").await, if commits { 11 } else { 0 });
        }
    }

    async fn a_failing_batch_of_three_leaves_no_row_and_the_transaction_open(db: &TestDb<Db>) {
        Item::create_table(&**db).await.unwrap();
        Item::insert_many(&items(2..3, 1), &**db).await.unwrap();
        Item::insert_many(&items(0..3, 1), &**db).await.unwrap_err();
        assert_eq!(db.count("item").await, 1);
        let mut transaction = db.begin().await.unwrap();
        Item::insert_many(&items(10..13, 1), &mut *transaction).await.unwrap();
        Item::insert_many(&items(0..3, 1), &mut *transaction).await.unwrap_err();
        Item::insert_many(&items(20..23, 1), &mut *transaction).await.unwrap();
        transaction.commit().await.unwrap();
        assert_eq!(db.count("item").await, 7);
    }

    async fn a_future_dropped_at_any_point_leaves_all_rows_or_none(db: &TestDb<Db>) {
        Item::create_table(&**db).await.unwrap();
        let (rows, own) = (items(0..3000, 1), items(-1..0, 1).remove(0));
        for is_nested in [true, false] {
            for polls in 0.. {
                let mut connection = db.acquire().await.unwrap();
                let finished;
                if db.server == Server::MariaDb {
                    // sqlx cannot go on with a MySQL connection whose query was dropped.
                    own.insert(&mut *connection).await.unwrap();
                    finished =
                        poll_at_most(polls, Item::insert_many(&rows, &mut *connection)).await;
                    drop(connection.detach());
                } else if is_nested {
                    let mut transaction = connection.begin().await.unwrap();
                    own.insert(&mut *transaction).await.unwrap();
                    finished =
                        poll_at_most(polls, Item::insert_many(&rows, &mut *transaction)).await;
                    transaction.commit().await.unwrap();
                } else {
                    finished =
                        poll_at_most(polls, Item::insert_many(&rows, &mut *connection)).await;
                    own.insert(&mut *connection).await.unwrap();
                }
                let count = db.count("item").await;
                assert!(
                    count == 3001 || (count == 1 && finished.is_none()),
                    "{count} rows after {polls} polls, nested: {is_nested}"
                );
                db.run("DELETE FROM item").await;
                if finished.map(Result::unwrap).is_some() {
                    break;
                }
            }
        }
    }

    async fn a_value_over_the_packet_size_names_the_setting(db: &TestDb<Db>) {
        #[derive(Model)]
        #[model(table = "item")]
        struct Unmeasured {
            id: i64,
            data: [u8; 1 << 10],
        }
        Item::create_table(&**db).await.unwrap();
        // The last fits alone, but not in a batch with the others.
        let mut rows = items(0..3, 1 << 20);
        rows.extend(items(3..4, 15 << 20));
        assert_eq!(Item::insert_many(&rows, &**db).await.unwrap(), 4);
        let many: Vec<_> = (10..20_000).map(|id| Unmeasured { id, data: [0; 1 << 10] }).collect();
        assert_eq!(Unmeasured::insert_many(&many, &**db).await.unwrap(), 19_990);

        let huge = items(4..5, 17 << 20);
        if db.server == Server::MariaDb {
            assert_fails(
                huge[0].insert(&**db).await,
                &["Item.data", "17825792 bytes", "max_allowed_packet", "16777216"],
            );
            assert_fails(huge[0].update(&**db).await, &["max_allowed_packet"]);
            assert_fails(Item::insert_many(&huge, &**db).await, &["row 0", "max_allowed_packet"]);
        } else {
            huge[0].insert(&**db).await.unwrap();
        }
    }
);

#[tokio::test(flavor = "multi_thread")]
async fn tasks_share_a_database_in_memory() {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await.unwrap();
    Item::create_table(&pool).await.unwrap();
    let tasks = [0, 5000, 10_000, 15_000].map(|start| {
        let pool = pool.clone();
        tokio::spawn(async move { Item::insert_many(&items(start..start + 5000, 1), &pool).await })
    });
    for task in tasks {
        assert_eq!(task.await.unwrap().unwrap(), 5000);
    }
}
