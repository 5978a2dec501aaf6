//! The storage layer of a small service that records runs, on SQLite with no server.
//!
//! It has UUID newtype keys, a migration, a track of points, validated tags, a partial update, and
//! validation errors as the body of a 422 response.

use chrono::NaiveDateTime;
use mpcol::rows::Rows;
use mpcol::{Element, ErrorKind, Model};
use serde_json::{Value, json};
use sqlx::SqlitePool;
use uuid::Uuid;

#[derive(Clone, Copy, Debug, PartialEq, sqlx::Type)]
#[sqlx(transparent)]
struct RunId(Uuid);

#[derive(Clone, Copy, Debug, PartialEq, Element)]
struct Point {
    longitude: f64,
    latitude: f64,
}

#[derive(Debug, PartialEq, Model)]
#[model(table = "runs")]
struct Run {
    #[column(primary_key, generated)]
    id: RunId,
    #[column(max_len = 40)]
    title: String,
    #[column(codec = "bytes", min_items = 2)]
    track: Vec<Point>,
    #[column(codec = "delimited", max_items = 3, validate = check_tags)]
    tags: Vec<String>,
    #[column(generated)]
    created_at: NaiveDateTime,
}

fn check_tags(tags: &[String]) -> Result<(), String> {
    match tags.iter().find(|tag| !(1..=12).contains(&tag.chars().count())) {
        Some(tag) => Err(format!("the tag {tag:?} must have 1 to 12 characters")),
        None => Ok(()),
    }
}

/// The fields that a request may change. A missing one stays as it is.
#[derive(Default)]
struct Patch {
    title: Option<String>,
    tags: Option<Vec<String>>,
}

#[derive(Debug, PartialEq)]
struct Response {
    status: u16,
    body: Value,
}

impl From<sqlx::Error> for Response {
    fn from(error: sqlx::Error) -> Self {
        if let sqlx::Error::Encode(source) = &error
            && let Some(refusal) = source.downcast_ref()
        {
            return unprocessable(refusal);
        }
        match error {
            sqlx::Error::RowNotFound => Self { status: 404, body: Value::Null },
            _ => Self { status: 500, body: Value::Null },
        }
    }
}

fn unprocessable(refusal: &mpcol::Error) -> Response {
    let describe = |violation: &mpcol::Error| {
        let reason = match (violation.kind(), violation.limit()) {
            (ErrorKind::TooLong, Some(limit)) => format!("use at most {limit} characters"),
            (ErrorKind::TooManyItems, Some(limit)) => format!("give at most {limit} items"),
            (ErrorKind::TooFewItems, Some(limit)) => format!("give at least {limit} items"),
            _ => violation.message().into(),
        };
        json!({ "field": violation.field(), "reason": reason })
    };
    Response { status: 422, body: refusal.iter().map(describe).collect() }
}

async fn create(title: &str, track: Vec<Point>, pool: &SqlitePool) -> Result<Run, Response> {
    // The database replaces the generated fields.
    let (id, created_at) = (RunId(Uuid::nil()), NaiveDateTime::default());
    let run = Run { id, title: title.into(), track, tags: Vec::new(), created_at };
    Ok(run.insert_returning(pool).await?)
}

async fn patch(id: RunId, patch: Patch, pool: &SqlitePool) -> Result<Run, Response> {
    let change = |run: &mut Run| {
        if let Some(title) = patch.title {
            run.title = title;
        }
        if let Some(tags) = patch.tags {
            run.tags = tags;
        }
    };
    Ok(Run::modify(&id, pool, change).await?)
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pool = SqlitePool::connect("sqlite::memory:").await?;
    sqlx::migrate!("examples/migrations").run(&pool).await?;
    assert_eq!(Run::check_table(&pool).await?, []);

    let track =
        vec![Point { longitude: 13.4, latitude: 52.5 }, Point { longitude: 13.5, latitude: 52.6 }];
    let run = create("Morning run", track, &pool).await.expect("the run is valid");
    println!("created {:?} at {}", run.id, run.created_at);

    let tags = vec!["hills; steep".to_owned()];
    let tagged = patch(run.id, Patch { tags: Some(tags.clone()), ..Patch::default() }, &pool).await;
    assert_eq!(tagged, Ok(Run { tags, title: run.title, track: run.track, ..run }));

    let invalid = Patch { title: Some("x".repeat(41)), tags: Some(vec![String::new()]) };
    let response = patch(run.id, invalid, &pool).await.expect_err("the patch is invalid");
    println!("{} {}", response.status, response.body);
    let body = json!([
        { "field": "title", "reason": "use at most 40 characters" },
        { "field": "tags", "reason": "the tag \"\" must have 1 to 12 characters" },
    ]);
    assert_eq!(response, Response { status: 422, body });
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
