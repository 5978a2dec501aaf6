//! Tags in one column, searched from SQL with exact answers.

use mpcol::Model;
use sqlx::QueryBuilder;

#[derive(Model)]
struct Post {
    title: String,
    #[column(codec = "delimited", max_len = 200, max_items = 10)]
    tags: Vec<String>,
}

fn post(title: &str, tags: &[&str]) -> Post {
    Post { title: title.into(), tags: tags.iter().map(|&tag| tag.into()).collect() }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pool = sqlx::SqlitePool::connect("sqlite::memory:").await?;
    Post::create_table(&pool).await?;
    let posts = [
        post("Lifetimes", &["rust"]),
        post("Typed queries", &["sql", "rust"]),
        post("Unfinished", &["rust", "draft"]),
        post("LIKE would find this too", &["trust", "Rust", "a;rust;b"]),
    ];
    Post::insert_many(&posts, &pool).await?;

    let tags = Post::COLUMNS.tags;
    let mut query = QueryBuilder::new("SELECT title FROM post WHERE ");
    tags.contains("rust").push_to(&mut query)?;
    tags.contains_any(&["draft", "hidden"]).push_to(query.push(" AND NOT "))?;
    tags.count().push_to(query.push(" ORDER BY "))?;
    let titles: Vec<String> = query.push(" DESC").build_query_scalar().fetch_all(&pool).await?;

    println!("{titles:?}");
    assert_eq!(titles, ["Typed queries", "Lifetimes"]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
