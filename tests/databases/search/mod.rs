//! Each search must have the result that Rust computes from the decoded value. This file has the
//! macros and the random values that the test modules share.

use std::collections::BTreeSet;

use fastrand::Rng;
use mpcol::{Model, MultiPart, Search};
use sqlx::{QueryBuilder, Row};

use crate::harness::{Server, TestDb};
use crate::support::*;

const ROWS: usize = 60;
const SEARCHES: usize = 40;

/// Returns the result of a search for each row of the table `t`. `$before` is SQL to put before it.
macro_rules! answers {
    ($db:expr, $type:ty, $before:literal, $search:expr) => {{
        let mut query = QueryBuilder::<Db>::new(concat!("SELECT ", $before));
        $search.push_to(&mut query).unwrap();
        query
            .push(" FROM t ORDER BY id")
            .build_query_scalar::<$type>()
            .persistent(false)
            .fetch_all(&**$db)
            .await
            .unwrap()
    }};
}

/// Fills the table `t` with random values of one column, and returns the column and the values. The
/// first value is `None`. The column's collation ignores case, and on MariaDB also accents and
/// trailing spaces.
macro_rules! fill_table {
    ($db:expr, $rng:expr, [$($options:tt)*] $type:ty, $value:expr) => {{
        #[derive(Model)]
        struct T {
            id: i64,
            #[column($($options)*)]
            value: Option<$type>,
        }
        let mut rows = vec![T { id: 0, value: None }];
        while rows.len() < ROWS {
            let row = T { id: rows.len() as i64, value: Some($value($rng)) };
            rows.extend(row.validate().is_ok().then_some(row));
        }
        let case_insensitive = [(" TEXT", " TEXT COLLATE NOCASE"), (" TEXT", " TEXT COLLATE blind"), ("utf8mb4_bin", "utf8mb4_general_ci")];
        let (from, to) = $db.pick(case_insensitive);
        if $db.server == Server::Postgres {
            $db.create_blind_collation().await;
        }
        let create = format!("DROP TABLE IF EXISTS t; {}", T::create_table_sql::<Db>().replace(from, to).replace(" COLLATE blind[]", "[] COLLATE blind"));
        sqlx::raw_sql(sqlx::AssertSqlSafe(create)).execute(&**$db).await.unwrap();
        sqlx::Connection::clear_cached_statements(&mut *$db.acquire().await.unwrap()).await.unwrap();
        T::insert_many(&rows, &**$db).await.unwrap();
        (T::COLUMNS.value, rows.into_iter().map(|row| row.value).collect::<Vec<_>>())
    }};
}

fn each<T, A>(values: &[Option<T>], answer: impl Fn(&Option<T>) -> A) -> Vec<A> {
    values.iter().map(answer).collect()
}

macro_rules! check_equals {
    ($db:expr, $column:expr, $values:expr, $others:expr) => {
        for value in $values.iter().take(SEARCHES / 2).chain(&$others.map(Some)) {
            assert_eq!(
                answers!($db, bool, "NOT ", $column.equals(value)),
                each(&$values, |row| row != value),
                "{value:?}"
            );
        }
    };
}

/// Returns a random text. Half of the texts come from a short list of similar ones, so that near
/// misses are common.
fn tag(rng: &mut Rng) -> String {
    const ALIKE: [&str; 16] =
        ["", "a", "A", "á", "a ", ";", "a;", ";a", "\"", ",", "a,", "\\", "😀", "😺", "→", "a\n"];
    if rng.bool() { ALIKE[rng.usize(..ALIKE.len())].into() } else { awkward_text(rng) }
}

// The modules come last, so that they can use the macros above.
mod foreign_rows;
mod large_values;
mod lists;
mod places;
mod queries;
mod texts;
