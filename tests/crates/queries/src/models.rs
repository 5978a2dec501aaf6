//! Models for the tables that tests/user_crates/queries.rs makes.

use std::collections::BTreeSet;

use columns::{Column, Element, Model};

#[derive(Clone, Copy, Debug, PartialEq, Element)]
#[element(crate = columns)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Element)]
#[element(crate = columns)]
pub enum Day {
    Monday = 1,
    Friday = 2,
}

/// It is not `Debug`, which an override must not need.
#[derive(Clone, PartialEq, Column)]
#[column(crate = columns, codec = "bytes", max_len = 16)]
pub struct Track(pub Vec<f64>);

#[derive(Clone, PartialEq)]
pub struct Words(pub Vec<String>);

impl From<Vec<String>> for Words {
    fn from(words: Vec<String>) -> Self {
        Self(words)
    }
}

impl From<Words> for Vec<String> {
    fn from(words: Words) -> Self {
        words.0
    }
}

#[derive(Clone, PartialEq, Model)]
#[model(crate = columns, table = "mpcol_post")]
pub struct Post {
    #[column(primary_key)]
    pub id: i64,
    #[column(rename = "type", max_len = 20)]
    pub kind: String,
    pub note: Option<String>,
    #[column(codec = "bytes")]
    pub rates: Vec<f64>,
    #[column(codec = "delimited")]
    pub tags: Option<Vec<String>>,
    #[column(codec = "json", or_default)]
    pub labels: Vec<String>,
    #[column(codec = "json", jsonb)]
    pub settings: Vec<i32>,
    #[column(codec = "array")]
    pub points: Vec<Point>,
    #[column(codec = "flags")]
    pub days: BTreeSet<Day>,
    #[column(codec = "bytes", compress = "gzip")]
    pub body: Vec<u8>,
    #[column(codec = "msgpack")]
    pub packed: Vec<String>,
    #[column(codec = "xml")]
    pub markup: Vec<String>,
    #[column(codec = "display")]
    pub host: std::net::IpAddr,
    #[column(codec = "delimited")]
    #[sqlx(try_from = "Vec<String>")]
    pub words: Words,
    pub track: Option<Track>,
    #[column(skip)]
    pub seen: bool,
}

#[derive(Debug, PartialEq, Model)]
#[model(crate = columns)]
pub struct Tagged {
    pub id: i64,
    #[column(codec = "delimited")]
    pub tags: Option<Vec<String>>,
}

#[derive(Debug, PartialEq, sqlx::Type)]
#[sqlx(transparent)]
pub struct PostId(pub i64);

#[derive(Debug, PartialEq, Model)]
#[model(crate = columns)]
pub struct Keyed {
    pub id: PostId,
}

#[derive(Debug, PartialEq, Model)]
#[model(crate = columns)]
#[sqlx(rename_all = "camelCase")]
pub struct Rates {
    #[column(codec = "bytes")]
    pub heart_rates: Vec<f64>,
}

#[derive(Debug, PartialEq, Model)]
#[model(crate = columns, table = "mpcol_place")]
pub struct Place {
    #[cfg_attr(feature = "postgis", column(codec = "array"))]
    #[cfg_attr(not(feature = "postgis"), column(codec = "vector"))]
    pub embedding: Option<Vec<f32>>,
    #[cfg_attr(feature = "pgvector", column(codec = "wkb"))]
    #[cfg_attr(not(feature = "pgvector"), column(codec = "wkb", srid = 0))]
    pub route: Vec<Point>,
}

#[derive(Debug, PartialEq, Model)]
#[model(crate = columns)]
pub struct Numbers {
    pub small: i64,
    pub single: f64,
}

#[derive(Model)]
#[model(crate = columns)]
pub struct Generic<T> {
    pub id: T,
}

#[derive(Model)]
#[model(crate = columns)]
pub struct Tuple(pub i64);

#[derive(Model)]
#[model(crate = columns)]
pub struct Flat {
    #[sqlx(flatten)]
    pub tagged: Tagged,
}

#[derive(Model)]
#[model(crate = columns)]
pub struct Spaced {
    #[column(rename = "first name")]
    pub name: String,
}
