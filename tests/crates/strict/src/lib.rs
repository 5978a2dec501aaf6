//! What must compile, with mpcol and sqlx renamed and every usual lint denied.
#![deny(warnings, missing_docs, missing_debug_implementations, rust_2018_idioms, unused_qualifications, clippy::pedantic, clippy::nursery)]
#![forbid(unsafe_code)]

/// No prelude, and the user's own meaning for every name that a macro might use.
#[allow(dead_code, non_camel_case_types, non_upper_case_globals)]
pub mod hostile {
    #![no_implicit_prelude]

    struct DB;
    struct R;
    struct Result;
    struct Ok;
    struct Err;
    struct Some;
    struct None;
    struct Vec;
    struct Default;
    struct usize;
    struct bool;
    struct str;
    struct i128;
    const row: u8 = 0;
    const value: u8 = 0;
    const LIMIT: ::core::primitive::usize = 40;
    mod core {}
    mod sqlx {}

    #[derive(::columns::Element)]
    #[element(crate = ::columns)]
    struct Point(f32, Color);

    #[derive(PartialEq, Eq, PartialOrd, Ord, ::columns::Element)]
    #[column(crate = ::columns)]
    #[repr(u8)]
    enum Color {
        r#Red = 1,
        Ok = 2,
    }

    #[derive(::columns::Column)]
    #[column(crate = ::columns, codec = "bytes", max_len = 2 * LIMIT + Self::EXTRA, or_default)]
    struct Track(::std::vec::Vec<Point>);

    impl Track {
        const EXTRA: ::core::primitive::usize = 1;
    }

    #[derive(::columns::Model)]
    #[model(crate = "::columns")]
    struct Inner {
        #[column(primary_key, generated)]
        id: i64,
    }

    #[derive(::columns::Model)]
    #[column(crate = ::columns)]
    struct Outer {
        #[sqlx(flatten)]
        inner: Inner,
        #[column(codec = "flags")]
        r#type: ::core::option::Option<::std::collections::BTreeSet<Color>>,
        #[column(codec = "bytes", version = 1, upgrade_from = Track, min_items = if LIMIT > 1 { 1 } else { 0 })]
        points: ::std::vec::Vec<Point>,
        #[sqlx(default, try_from = "i64")]
        small: u8,
        #[sqlx(json(nullable))]
        maybe: ::core::option::Option<u8>,
        #[sqlx(skip)]
        skipped: u8,
    }

    #[derive(::columns::FixedWidth)]
    #[fixed_width(crate = ::columns)]
    struct Line {
        #[column(max_len = 3, or_default)]
        r#in: u8,
        #[column(codec = "delimited", max_len = 9)]
        list: ::std::vec::Vec<u8>,
    }
}

use std::fmt::{self, Debug, Display};
use std::str::FromStr;

use columns::{Column, ColumnCodec, Declare, Driver, Element, Error, Model, Packable, Writable};

#[derive(Debug, Element)]
#[element(crate = columns)]
struct Private(u8, u16);

#[derive(Default)]
struct PrivateCodec;

impl ColumnCodec<Private> for PrivateCodec {
    type Stored = i64;

    fn encode(&self, value: &Private) -> Result<i64, Error> {
        Ok(i64::from(value.0) << 16 | i64::from(value.1))
    }

    fn decode(&self, stored: &i64) -> Result<Private, Error> {
        let [low, high, first, ..] = stored.to_le_bytes();
        Ok(Private(first, u16::from_le_bytes([low, high])))
    }
}

/// A public type around a private one, with a private codec.
#[derive(Debug, Column)]
#[column(crate = columns, with = PrivateCodec)]
pub struct Public(Private);

/// A public model with private types, and with fields that can only be read.
#[derive(Debug, Model)]
#[model(crate = columns)]
pub struct Readable {
    /// A public field.
    #[column(primary_key)]
    pub id: i64,
    #[column(codec = "bytes")]
    private: Vec<Private>,
    undeclarable: sql::postgres::types::PgInterval,
    #[sqlx(try_from = "i64")]
    unwritable: OneWay,
    #[sqlx(flatten)]
    foreign: OneWay,
}

#[derive(Debug)]
struct OneWay;

impl From<i64> for OneWay {
    fn from(_: i64) -> Self {
        Self
    }
}

impl<R: sql::Row> sql::FromRow<'_, R> for OneWay {
    fn from_row(_: &R) -> sql::Result<Self> {
        Ok(Self)
    }
}

/// A generic element, whose parameters have the names that sqlx's derive takes for itself.
#[derive(Debug, Element)]
#[element(crate = columns)]
pub struct Pair<DB, R = DB, const N: usize = 2>(DB, [R; N])
where
    DB: Copy;

/// A generic column.
#[derive(Debug, Column)]
#[column(crate = columns, codec = "bytes", max_items = N)]
pub struct Series<T, const N: usize>(Vec<T>)
where
    T: Debug + Send;

/// A newtype for which the orphan rule forbids `From`.
#[derive(Debug, Column)]
#[column(crate = columns, codec = "json")]
pub struct Document<T>(Box<T>);

/// A generic model that borrows.
#[derive(Debug, Model)]
#[model(crate = columns)]
pub struct Generic<'a, DB, R>
where
    R: Debug,
{
    #[column(max_len = 5)]
    name: &'a str,
    plain: DB,
    #[column(codec = "delimited", min_items = 1)]
    list: Option<Vec<R>>,
}

/// An element whose parse error has no traits at all.
#[derive(Debug, Element)]
#[element(crate = columns, display)]
pub struct Word;

/// See [`Word`].
#[allow(missing_debug_implementations)]
pub struct Mute;

impl Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("word")
    }
}

impl FromStr for Word {
    type Err = Mute;

    fn from_str(text: &str) -> Result<Self, Mute> {
        if text == "word" { Ok(Self) } else { Err(Mute) }
    }
}

macro_rules! through_a_macro {
    ($type:ty, $codec:literal, $limit:expr, $root:path) => {
        #[derive(Model)]
        #[model(crate = $root)]
        struct Expanded {
            #[column(codec = $codec, max_len = $limit)]
            field: $type,
        }
    };
}

/// Generic code names the public traits as its bounds.
///
/// # Errors
/// Those of the database.
pub async fn save<'q, DB: Driver, M: Declare<DB> + Writable<'q, DB> + Sync>(row: &'q M, pool: &sql::Pool<DB>) -> sql::Result<()> {
    M::create_table(pool).await?;
    row.insert(pool).await.map(drop)
}

/// Types are declared inside a function, and everything above is used.
///
/// # Errors
/// Those of the database.
pub async fn inside<T: Packable + Debug + Send>(items: Vec<T>, pool: &sql::PgPool) -> Result<Vec<u8>, Box<dyn std::error::Error>> {
    #[derive(Column)]
    #[column(crate = columns, codec = "delimited")]
    struct Local(Vec<Word>);
    through_a_macro!(Option<Vec<Pair<u8>>>, "bytes", 1 + 2, columns);

    Local(vec![Word]).validate()?;
    Document(Box::new(1)).validate()?;
    save(&Expanded { field: None }, pool).await?;
    save(&Generic { name: "", plain: 1.5_f64, list: Some(vec![1]) }, pool).await?;
    sql::query_as::<_, Readable>("").fetch_one(pool).await?.validate()?;
    Readable::check_table(pool).await?;
    Ok(Series::<T, 2>(items).to_stored()?)
}

/// Attributes that a second derive uses get no warning.
#[allow(dead_code)]
mod two_derives {
    #[derive(columns::Element, columns::Model)]
    #[model(crate = columns)]
    struct Point {
        #[column(primary_key)]
        x: i64,
    }

    #[derive(columns::Element, columns::Column, columns::Model)]
    #[column(crate = columns, codec = "delimited")]
    struct Pair {
        x: i64,
        y: i64,
    }

    #[derive(columns::Column)]
    #[column(crate = columns, codec = "display", transparent)]
    struct Name(String);

    impl std::str::FromStr for Name {
        type Err = ();

        fn from_str(text: &str) -> Result<Self, ()> {
            Ok(Self(text.into()))
        }
    }
}
