//! The indexes that the manual says a search can use.

use mpcol::{Model, MultiPart};
use sqlx::QueryBuilder;

use crate::harness::{Server, TestDb};
use crate::support::*;

#[derive(Model)]
struct Post {
    #[column(codec = "delimited", max_len = 100)]
    path: Vec<String>,
    #[column(codec = "json", jsonb)]
    tags: Vec<String>,
    #[column(codec = "multipart")]
    name: MultiPart,
}

fn post(n: u32) -> Post {
    Post {
        path: vec!["a".into(), n.to_string()],
        tags: vec![n.to_string()],
        name: [("fr", n.to_string())].into_iter().collect(),
    }
}

on_each_database!(
    async fn searches_use_their_indexes(db: &TestDb<Db>) {
        Post::create_table(&**db).await.unwrap();
        Post::insert_many(&(0..3000).map(post).collect::<Vec<_>>(), &**db).await.unwrap();
        db.run("CREATE INDEX by_path ON post (path)").await;
        let explain = || {
            QueryBuilder::<Db>::new(
                db.pick(["EXPLAIN QUERY PLAN", "EXPLAIN", "EXPLAIN FORMAT=JSON"]).to_owned()
                    + " SELECT * FROM post WHERE ",
            )
        };

        let mut equals = explain();
        Post::COLUMNS.path.equals(&post(7).path).push_to(&mut equals).unwrap();
        let mut plans = vec![(
            equals,
            db.pick(["USING INDEX by_path", "using by_path", r#""key": "by_path""#]),
        )];
        if db.server == Server::Postgres {
            mpcol::create_part_function(&**db).await.unwrap();
            db.run("CREATE INDEX by_tag ON post USING gin (tags); CREATE INDEX by_name ON post (mpcol_part(name, 'fr')); ANALYZE post").await;
            let (mut contains, mut part) = (explain(), explain());
            Post::COLUMNS.tags.contains_any(&["7", "8"]).push_to(&mut contains).unwrap();
            part.push("mpcol_part(name, 'fr') = '7'");
            plans.extend([(contains, "Index Scan on by_tag"), (part, "using by_name")]);
        }
        // SQLite plans by the schema that its connection saw last.
        execute!(db, "SELECT 1 FROM post WHERE 1 = 0").unwrap();
        for (mut query, expected) in plans {
            assert_says(plan!(db, query), &[expected]);
        }
    }
);
