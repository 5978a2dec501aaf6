//! mpcol beside what a production database has: poolers, triggers, policies and other programs' data.
//!
//! The server tests are ignored unless asked for. `scripts/test` starts the servers and runs them.

#[macro_use]
#[path = "../support/mod.rs"]
#[allow(unused_macros, reason = "each suite uses a part")]
mod support;
#[macro_use]
#[path = "../databases/harness.rs"]
#[allow(dead_code, unused_macros, reason = "each suite uses a part")]
mod harness;

mod advice;
mod everyday;
mod extensions;
mod forgiving;
mod keys;
mod pooler;
mod transactions;
mod traps;
mod unknown_parts;
mod walks;
mod write_rule;

use mpcol::Model;

#[derive(Clone, Debug, PartialEq, Model)]
#[model(table = "t")]
struct Post {
    #[column(primary_key)]
    id: i64,
    #[column(codec = "delimited")]
    tags: Vec<String>,
}

fn post(id: i64, tag: &str) -> Post {
    Post { id, tags: vec![tag.into()] }
}

const CREATE_POSTS: &str = "CREATE TABLE t (id BIGINT NOT NULL PRIMARY KEY, tags TEXT NOT NULL)";
