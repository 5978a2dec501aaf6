//! Writers contend from three Galera nodes, of which the last is killed. `scripts/test-cluster` runs it.

use std::process::Command;
use std::time::Duration;

use mpcol::Model;
use mpcol::rows::Rows;
use sqlx::MySqlPool;
use sqlx::mysql::MySqlPoolOptions;

const ROUNDS: i64 = 60;

#[derive(Debug, Model)]
struct Shelf {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "delimited")]
    items: Vec<i64>,
}

fn variable(name: &str) -> String {
    std::env::var(name).expect("run scripts/test-cluster")
}

/// Runs a call again after a conflict, and counts those. `false` if its node is gone.
async fn retry<T>(conflicts: &mut usize, call: impl AsyncFn() -> sqlx::Result<T>) -> bool {
    for _ in 0..1000 {
        match call().await {
            Ok(_) => return true,
            Err(sqlx::Error::Database(error)) => {
                assert!(matches!(error.code().as_deref(), Some("40001" | "08S01")), "{error}");
                *conflicts += 1;
                tokio::time::sleep(Duration::from_millis(fastrand::u64(..20))).await;
            }
            Err(_) => return false,
        }
    }
    panic!("a call never got through");
}

/// Gives the items that were reported as added, and the number of conflicts.
async fn write(node: i64, pool: &MySqlPool) -> (Vec<i64>, usize) {
    let (mut added, mut conflicts) = (Vec::new(), 0);
    for item in (0..ROUNDS).map(|round| node * 1000 + round) {
        if item == ROUNDS / 3 {
            let killed =
                Command::new("kill").args(["-KILL", &variable("MPCOL_GALERA_VICTIM")]).status();
            assert!(killed.unwrap().success());
        }
        let (own, contended) =
            (Shelf { id: 10 + item, items: vec![item] }, Shelf { id: 2, items: vec![item; 3] });
        let is_done = retry(&mut conflicts, async || {
            Shelf::modify(&1, pool, |shelf| shelf.items.push(item)).await
        })
        .await
            && retry(&mut conflicts, async || own.upsert(pool).await).await
            && retry(&mut conflicts, async || contended.upsert(pool).await).await;
        if !is_done {
            break;
        }
        added.push(item);
    }
    (added, conflicts)
}

#[tokio::test]
async fn no_change_that_was_reported_as_done_is_lost() {
    let connect = |url| {
        MySqlPoolOptions::new().acquire_timeout(Duration::from_secs(5)).connect_lazy(url).unwrap()
    };
    let urls = variable("MPCOL_GALERA_URLS");
    let pools: Vec<_> = urls.split(' ').map(connect).collect();
    Shelf::create_table(&pools[0]).await.unwrap();
    Shelf { id: 1, items: vec![] }.insert(&pools[0]).await.unwrap();

    let outcomes: [_; 3] =
        tokio::join!(write(0, &pools[0]), write(1, &pools[1]), write(2, &pools[2])).into();
    println!(
        "done and conflicts: {:?}",
        outcomes.each_ref().map(|(added, conflicts)| (added.len(), conflicts))
    );
    assert_eq!([outcomes[0].0.len(), outcomes[1].0.len()], [ROUNDS as usize; 2]);
    let shelves: Vec<Shelf> =
        sqlx::query_as("SELECT * FROM shelf ORDER BY id").fetch_all(&pools[1]).await.unwrap();
    for item in outcomes.iter().flat_map(|(added, _)| added) {
        assert_eq!(shelves[0].items.iter().filter(|each| *each == item).count(), 1, "{item}");
        assert!(shelves.iter().any(|shelf| shelf.id == 10 + item), "{item}");
    }
    assert_eq!(shelves[1].items, [shelves[1].items[0]; 3]);
}
