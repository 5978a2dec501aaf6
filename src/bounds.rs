//! The traits that generic code needs as bounds to call a model's methods.
//!
//! The derive implements them. Do not implement them or call their methods yourself.
//!
//! | call | bounds on the model `M` |
//! |---|---|
//! | `insert`, `insert_many` | `Writable<'q, DB>` |
//! | `insert_returning_id` | `Writable<'q, DB> + GeneratedKey` |
//! | `update` | `Writable<'q, DB> + PrimaryKey` |
//! | `upsert`, `upsert_many` | `Writable<'q, DB> + Keyed<K>`, with `K: WrittenKey` |
//! | `insert_returning`, `check_rows` | `ReadsBack<DB>` |
//! | `modify`, `try_modify`, `rewrite_rows` | `ReadsBack<DB> + Keyed<K>`, with `K: Key<DB>` |
//! | `create_table` | `Declare<DB>` |
//!
//! `K` describes the model's key. Make it a type parameter of your function, and the compiler
//! infers it.
//!
//! ```
//! use mpcol::bounds::{Key, Keyed, PrimaryKey, ReadsBack, Writable, WrittenKey};
//! use mpcol::rows::Rows;
//! use sqlx::{PgPool, Postgres};
//!
//! async fn update<M>(row: &M, pool: &PgPool) -> sqlx::Result<u64>
//! where
//!     M: for<'q> Writable<'q, Postgres> + PrimaryKey,
//! {
//!     Ok(row.update(pool).await?.rows_affected())
//! }
//!
//! async fn upsert<M, K: WrittenKey>(row: &M, pool: &PgPool) -> sqlx::Result<()>
//! where
//!     M: for<'q> Writable<'q, Postgres> + Keyed<K>,
//! {
//!     row.upsert(pool).await
//! }
//!
//! async fn find<M, K: Key<Postgres>>(key: &K::Value, pool: &PgPool) -> sqlx::Result<M>
//! where
//!     M: ReadsBack<Postgres> + Keyed<K> + Send,
//! {
//!     M::modify(key, pool, |_| {}).await
//! }
//! ```

pub use crate::model::generated::key::{Key, Keyed, WrittenKey};
pub use crate::model::{GeneratedKey, PrimaryKey};
pub use crate::search::ability::StandsFor;
#[doc(no_inline)]
pub use crate::{Declare, Driver, StaticDriver, Writable, rows::ReadsBack};
