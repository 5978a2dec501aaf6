//! Each line with a comment must give one error, which has the words between the comment's bars.

use columns::query_as;

use crate::models::*;

#[derive(columns::Model)]
#[model(crate = columns)]
struct Days {
    #[column(codec = "flags")]
    days: std::collections::BTreeSet<Day>,
}

#[derive(columns::Model)]
#[model(crate = columns)]
struct Tracked {
    track: Track,
}

struct NoModel {
    id: i64,
}

fn no_table() { let _ = query_as!(Tagged, "SELECT id, tags FROM missing"); } // missing
fn no_argument() { let _ = query_as!(Tagged, "SELECT id, tags FROM mpcol_post", 1); } // expected 0 parameters
fn plain_type() { let _ = query_as!(Tagged, "SELECT type AS id, tags FROM mpcol_post"); } // id` as `String`
fn newtype() { let _ = query_as!(Keyed, "SELECT id FROM mpcol_post"); } // id` as `i64`
fn no_field() { let _ = query_as!(Tagged, "SELECT id, tags, note FROM mpcol_post"); } // ColumnsOfTagged|`note`
fn not_selected() { let _ = query_as!(Tagged, "SELECT id FROM mpcol_post"); } // missing field `tags`|ColumnsOfTagged
fn not_renamed() { let _ = query_as!(Rates, "SELECT rates AS heart_rates FROM mpcol_post"); } // heart_rates`
fn blob_for_flags() { let _ = query_as!(Days, "SELECT rates AS days FROM mpcol_post"); } // days` as `Vec<u8>`
fn list_for_bytes() { let _ = query_as!(Rates, r#"SELECT points AS "heartRates" FROM mpcol_post"#); } // heartRates` as
fn text_for_column_type() { let _ = query_as!(Tracked, "SELECT host AS track FROM mpcol_post"); } // track` as `String`
fn null_for_codec() { let _ = query_as!(Rates, r#"SELECT track AS "heartRates" FROM mpcol_post"#); } // heartRates` as `Option<
fn null_for_column_type() { let _ = query_as!(Tracked, "SELECT track FROM mpcol_post"); } // track` as `Option<
fn null_for_plain() { let _ = query_as!(Tagged, r#"SELECT id AS "id?", tags FROM mpcol_post"#); } // id` as `Option<i64>`
fn null_for_wildcard() { let _ = query_as!(Tracked, r#"SELECT track AS "track: _" FROM mpcol_post"#); } // track|Option
fn null_for_override() { let _ = query_as!(Tracked, r#"SELECT track AS "track: Track" FROM mpcol_post"#); } // track|Option
fn other_override() { let _ = query_as!(Tagged, r#"SELECT id AS "id: i32", tags FROM mpcol_post"#); } // id|i32
fn generic() { let _ = query_as!(Generic<i64>, "SELECT id FROM mpcol_post"); } // `sqlx::query_as`
fn tuple() { let _ = query_as!(Tuple, r#"SELECT id AS "id: _" FROM mpcol_post"#); } // `sqlx::query_as`
fn flatten() { let _ = query_as!(Flat, "SELECT id, tags FROM mpcol_post"); } // `sqlx::query_as`
fn no_model() { let _ = query_as!(NoModel, "SELECT id FROM mpcol_post"); } // `sqlx::query_as`
#[cfg(feature = "postgres")]
fn parameter() { let _ = query_as!(Tagged, "SELECT id, tags FROM mpcol_post WHERE id = $1", "1"); } // PostgreSQL: mismatched types
