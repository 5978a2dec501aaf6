//! Searches inside a larger query, and fields that `push_to` refuses.

use super::*;

on_each_database!(
    async fn expressions_work_in_a_join_and_in_order_by(db: &TestDb<Db>) {
        newtype!(Tags(Vec<String>): codec = "delimited");
        #[derive(Model)]
        struct Post {
            id: i64,
            tags: Tags,
        }
        #[derive(Model)]
        struct Reader {
            #[column(codec = "json", or_default)]
            tags: Vec<String>,
        }
        Post::create_table(&**db).await.unwrap();
        Reader::create_table(&**db).await.unwrap();
        db.run("INSERT INTO post VALUES (1, 'a;b;c'), (2, 'a'), (3, 'b'), (4, 'c;a')").await;
        db.run("INSERT INTO reader VALUES ('[\"b\"]'), (''), ('null'), (NULL)").await;

        let mut query = QueryBuilder::<Db>::new("SELECT id, ");
        let mut add = |search: Search, after: &str| {
            search.push_to(&mut query).unwrap();
            query.push(after);
        };
        add(
            Reader::COLUMNS.tags.count().of("r r"),
            db.pick([
                " FROM post, reader \"r r\" WHERE ",
                " FROM post, reader \"r r\" WHERE ",
                " FROM post, reader `r r` WHERE ",
            ]),
        );
        add(Post::COLUMNS.tags.contains("a"), " AND NOT ");
        add(Reader::COLUMNS.tags.contains_any(&["b", "\0"]).of("r r"), " ORDER BY ");
        add(Post::COLUMNS.tags.count(), " DESC");
        let rows = query.build().fetch_all(&**db).await.unwrap();
        let found: Vec<(i64, i64)> = rows.iter().map(|row| (row.get(0), row.get(1))).collect();
        assert_eq!(found, [[(1, 0); 3], [(4, 0); 3], [(2, 0); 3]].concat());
    }
);

#[test]
fn a_field_whose_storage_is_unknown_is_not_searched() {
    newtype!(Tags(Vec<String>): codec = "delimited", sep = ',');
    #[derive(Model)]
    struct Row<Unseen, Seen: mpcol::SqlType> {
        unseen: Unseen,
        seen: Seen,
        #[sqlx(json)]
        json: i64,
    }
    let columns = Row::<Tags, Tags>::COLUMNS;
    let query = &mut QueryBuilder::<sqlx::Sqlite>::new("");
    assert_fails(columns.unseen.contains("a").push_to(query), &["Row.unseen", "SqlType"]);
    assert_fails(columns.json.equals(&1).push_to(query), &["Row.json", "codec"]);
    assert_fails(columns.json.encode(&1), &["Row.json", "codec"]);
    columns.seen.contains("a").push_to(query).unwrap();
    assert_says(query.sql().as_str(), &["char(44)"]);
}
