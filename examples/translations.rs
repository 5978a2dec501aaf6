//! One name in several languages, picked in Rust or in SQL.

use mpcol::{Model, MultiPart};
use sqlx::QueryBuilder;

#[derive(Model)]
struct Animal {
    id: i64,
    #[column(codec = "multipart", max_len = 400)]
    name: MultiPart,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Animal::create_table(&pool).await?;
    let bear = Animal { id: 1, name: [("en", "bear"), ("fr", "ours")].into_iter().collect() };
    let otter = Animal { id: 2, name: [("en", "otter")].into_iter().collect() };
    assert_eq!((bear.name.get("fr"), otter.name.get("fr")), (Some("ours"), None));
    Animal::insert_many(&[bear, otter], &pool).await?;

    let mut query = QueryBuilder::new("SELECT ");
    Animal::COLUMNS.name.part_or_first("fr").push_to(&mut query)?;
    let names: Vec<String> =
        query.push(" FROM animal ORDER BY id").build_query_scalar().fetch_all(&pool).await?;

    println!("in French where there is one: {names:?}");
    assert_eq!(names, ["ours", "otter"]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
