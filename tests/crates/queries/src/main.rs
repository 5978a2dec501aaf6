//! mpcol's checked macros, with the crate renamed. Each run ends by undoing its writes.

#[cfg(feature = "mistakes")]
mod mistakes;
pub mod models;

use columns::{Model, query_as, query_file_as};
use futures_util::TryStreamExt;
use models::*;
use sqlx::Connection as _;

#[cfg(feature = "mysql")]
type Connection = sqlx::MySqlConnection;
#[cfg(feature = "postgres")]
type Connection = sqlx::PgConnection;
#[cfg(not(any(feature = "mysql", feature = "postgres")))]
type Connection = sqlx::SqliteConnection;

/// A query that ends in a placeholder.
macro_rules! with_parameter {
    ($model:path, $sql:literal, $($argument:tt)*) => {{
        #[cfg(feature = "postgres")]
        let query = query_as!($model, $sql + "$1", $($argument)*);
        #[cfg(not(feature = "postgres"))]
        let query = query_as!($model, $sql + "?", $($argument)*);
        query
    }};
}

fn texts(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.into()).collect()
}

fn posts() -> [Post; 2] {
    let first = Post {
        id: 1,
        kind: "run".into(),
        note: Some("wet".into()),
        rates: vec![70.0, 71.0, 72.0],
        tags: Some(texts(&["a;b", ""])),
        labels: texts(&["é"]),
        settings: vec![1, -2],
        points: vec![Point { x: 1.5, y: -2.0 }, Point { x: 0.0, y: 3.0 }],
        days: [Day::Friday].into(),
        body: vec![7; 100],
        packed: texts(&["x"]),
        markup: texts(&["<a>"]),
        host: [10, 0, 0, 1].into(),
        words: Words(texts(&["one", "two"])),
        track: Some(Track(vec![0.5])),
        seen: false,
    };
    [first.clone(), Post { id: 2, note: None, tags: None, labels: vec![], track: None, ..first }]
}

async fn every_codec_is_read(db: &mut Connection) -> sqlx::Result<()> {
    sqlx::query!("UPDATE mpcol_post SET labels = NULL WHERE id = 2").execute(&mut *db).await?;
    assert!(query_as!(Post, "SELECT * FROM mpcol_post ORDER BY id").fetch_all(&mut *db).await? == posts());
    let last = with_parameter!(Post, "SELECT * FROM mpcol_post WHERE id > ", 1_i64,);
    assert!(last.fetch_one(&mut *db).await? == posts()[1]);

    let place = Place { embedding: Some(vec![0.5, -1.0]), route: posts()[0].points.clone() };
    place.insert(&mut *db).await?;
    let query = query_as!(Place, r#"SELECT embedding AS "embedding: _", route AS "route: _" FROM mpcol_place"#);
    assert_eq!(query.fetch_one(db).await?, place);
    Ok(())
}

impl Tagged {
    async fn first(db: &mut Connection) -> sqlx::Result<Self> {
        query_as!(Self, r#"SELECT tags AS "tags: _", id AS "id!: i64" FROM mpcol_post WHERE id = 1"#).fetch_one(db).await
    }
}

async fn an_override_never_bypasses_the_codec(db: &mut Connection) -> sqlx::Result<()> {
    let (tagged, rates) = (Tagged { id: 1, tags: posts()[0].tags.clone() }, vec![70.0, 71.0, 72.0]);
    assert_eq!(Tagged::first(db).await?, tagged);
    assert_eq!(query_file_as!(Tagged, "sql/by_id.sql").fetch_one(&mut *db).await?, tagged);
    let query = query_as!(Rates, r#"SELECT rates AS "heartRates!: Track" FROM mpcol_post"#);
    assert_eq!(query.fetch_one(&mut *db).await?.heart_rates, rates);
    #[cfg(feature = "postgres")]
    {
        let query = query_as!(Rates, r#"SELECT rates AS "heartRates!: Vec<f64>" FROM mpcol_post"#);
        assert_eq!(query.fetch_one(&mut *db).await?.heart_rates, rates);
    }
    let keyed = query_as!(Keyed, r#"SELECT id AS "id: _" FROM mpcol_post WHERE id = 1"#);
    assert_eq!(keyed.fetch_one(&mut *db).await?.id, PostId(1));
    let mistyped = query_as!(Rates, r#"SELECT id AS "heartRates: _" FROM mpcol_post"#).fetch_one(db).await;
    let error = mistyped.unwrap_err().to_string();
    assert!(error.contains("\"heartRates\"") && error.contains("wrong SQL type"), "{error}");
    Ok(())
}

async fn joins_and_returning_are_read(db: &mut Connection) -> sqlx::Result<()> {
    let joined = query_as!(
        Tagged,
        r#"SELECT a.id, b.tags AS "tags?" FROM mpcol_post a LEFT JOIN mpcol_post b ON b.id = a.id - 1 ORDER BY a.id"#
    );
    let tags: Vec<_> = joined.map(|row| row.tags).fetch(&mut *db).try_collect().await?;
    assert_eq!(tags, [None, posts()[0].tags.clone()]);
    #[cfg(not(feature = "mysql"))]
    {
        let new = Some(texts(&["x;y"]));
        let encoded = Tagged::COLUMNS.tags.encode(&new)?;
        let query = query_as!(Tagged, r#"UPDATE mpcol_post SET tags = $1 WHERE id = 2 RETURNING id AS "id!", tags"#, encoded as _);
        assert_eq!(query.fetch_one(db).await?, Tagged { id: 2, tags: new });
    }
    Ok(())
}

async fn arguments_are_evaluated_once_and_may_fail(db: &mut Connection) -> sqlx::Result<()> {
    let mut calls = 0;
    let mut absent = || {
        calls += 1;
        9_i64
    };
    let query = with_parameter!(Tagged, "SELECT id, tags FROM mpcol_post WHERE id = ", absent());
    assert_eq!((query.fetch_optional(&mut *db).await?, calls), (None, 1));

    let too_long = Track(vec![0.0; 3]);
    let query = with_parameter!(Tagged, "SELECT id, tags FROM mpcol_post WHERE track = ", too_long as _);
    let Err(sqlx::Error::Encode(error)) = query.fetch_all(db).await else { panic!("the track was sent") };
    assert_eq!(error.downcast_ref().map(columns::Error::kind), Some(columns::ErrorKind::TooLong));
    Ok(())
}

async fn narrower_numbers_convert_as_in_sqlx(db: &mut Connection) -> sqlx::Result<()> {
    let small = if cfg!(feature = "mysql") { 4_000_000_000 } else { -2 };
    let numbers = query_as!(Numbers, "SELECT * FROM mpcol_number").fetch_one(db).await?;
    assert_eq!(numbers, Numbers { small, single: 1.5 });
    Ok(())
}

async fn run() -> sqlx::Result<()> {
    let mut connection = Connection::connect(&std::env::var("QUERIES_URL").unwrap()).await?;
    let db = &mut *connection.begin().await?;
    Post::insert_many(&posts(), &mut *db).await?;
    every_codec_is_read(db).await?;
    an_override_never_bypasses_the_codec(db).await?;
    joins_and_returning_are_read(db).await?;
    arguments_are_evaluated_once_and_may_fail(db).await?;
    narrower_numbers_convert_as_in_sqlx(db).await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    // Reading the variable makes cargo compile the program again when it changes.
    println!("offline: {:?}", option_env!("SQLX_OFFLINE"));
    tokio::spawn(run()).await.unwrap()
}
