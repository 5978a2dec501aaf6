//! sqlx's checked macros with column types, on the table that tests/user_crates makes.

#[derive(Debug, PartialEq, mpcol::Column)]
#[column(codec = "bytes", max_len = 16)]
struct Track(Vec<f64>);

#[derive(Debug, PartialEq, mpcol::Column)]
#[column(codec = "delimited")]
struct Tags(Vec<String>);

#[derive(Debug, PartialEq, mpcol::Column)]
#[column(codec = "array")]
struct Levels(Vec<f64>);

struct Row {
    points: Vec<f64>,
    tags: Option<Tags>,
}

#[cfg(feature = "mysql")]
type Connection = sqlx::MySqlConnection;
#[cfg(feature = "postgres")]
type Connection = sqlx::PgConnection;
#[cfg(not(any(feature = "mysql", feature = "postgres")))]
type Connection = sqlx::SqliteConnection;

async fn insert(db: &mut Connection, id: i64, track: &Track, tags: Option<Tags>) -> sqlx::Result<()> {
    let levels = Levels(track.0.clone());
    #[cfg(feature = "postgres")]
    let query = sqlx::query!("INSERT INTO mpcol_checked VALUES ($1, $2, $3, $4, $5)", id, track as _, tags as _, track as _, levels as _);
    #[cfg(not(feature = "postgres"))]
    let query = sqlx::query!("INSERT INTO mpcol_checked VALUES (?, ?, ?, ?, ?)", id, track, tags, track, levels);
    query.execute(db).await.map(drop)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> sqlx::Result<()> {
    let db = &mut <Connection as sqlx::Connection>::connect(env!("DATABASE_URL")).await?;
    let (track, tags) = (Track(vec![1.5, -2.0]), || Some(Tags(vec!["a;b".into()])));
    insert(db, 1, &track, tags()).await?;
    insert(db, 2, &track, None).await?;
    let refusal = insert(db, 3, &Track(vec![0.0; 3]), None).await.unwrap_err();
    assert!(refusal.to_string().contains("24 bytes"), "{refusal}");

    let query = sqlx::query_as!(Row, r#"SELECT points AS "points: Track", tags AS "tags: Tags" FROM mpcol_checked ORDER BY id"#);
    let rows: Vec<_> = query.fetch_all(&mut *db).await?.into_iter().map(|row| (row.points, row.tags)).collect();
    assert_eq!(rows, [(track.0.clone(), tags()), (track.0.clone(), None)]);

    let row = sqlx::query!("SELECT overridden FROM mpcol_checked").fetch_one(&mut *db).await?;
    assert_eq!(row.overridden, track);

    struct Plain {
        levels: Vec<f64>,
    }
    let row = sqlx::query_as!(Plain, r#"SELECT levels AS "levels!: Levels" FROM mpcol_checked"#).fetch_one(&mut *db).await?;
    assert_eq!(row.levels, track.0);

    let wrapped = sqlx::query_as!(Plain, r#"SELECT points AS "levels: mpcol::Bytes<Vec<f64>>" FROM mpcol_checked"#);
    assert_eq!(wrapped.fetch_one(&mut *db).await?.levels, track.0);
    let wrapped = sqlx::query_as!(Plain, r#"SELECT '[1.5]' AS "levels!: mpcol::Json<Vec<f64>>""#);
    assert_eq!(wrapped.fetch_one(&mut *db).await?.levels, [1.5]);

    #[derive(mpcol::Column)]
    #[column(codec = "delimited", or_default)]
    struct AnyTags(Vec<String>);
    struct Tagged {
        tags: Vec<String>,
    }
    let wrapped = sqlx::query_as!(Tagged, r#"SELECT tags AS "tags!: mpcol::Delimited<Vec<String>>" FROM mpcol_checked WHERE id = 1"#);
    assert_eq!(wrapped.fetch_one(&mut *db).await?.tags, ["a;b"]);
    let defaulted = sqlx::query_as!(Tagged, r#"SELECT tags AS "tags!: AnyTags" FROM mpcol_checked WHERE id = 2"#);
    assert!(defaulted.fetch_one(&mut *db).await?.tags.is_empty());

    let mistyped = sqlx::query!(r#"SELECT id AS "id: Track" FROM mpcol_checked"#).fetch_one(db).await;
    assert!(mistyped.unwrap_err().to_string().contains("wrong SQL type"));
    Ok(())
}
