//! A parameter reaches its column as itself, whatever ran before on the connection.

use std::collections::BTreeSet;

use mpcol::{Encoded, Model};

use crate::harness::TestDb;
use crate::support::*;

#[derive(Debug, PartialEq, Model)]
struct Post {
    #[column(codec = "delimited")]
    tags: Option<Vec<String>>,
    #[column(codec = "bytes")]
    data: Option<Vec<u8>>,
    #[column(codec = "flags")]
    colors: Option<BTreeSet<Color>>,
    #[column(codec = "json", jsonb)]
    doc: Option<Vec<u8>>,
    name: Option<String>,
    score: Option<f64>,
}

fn post() -> Post {
    Post {
        tags: Some(texts(&["a", "b"])),
        data: Some(vec![1, 2]),
        colors: Some(COLORS.into()),
        doc: Some(vec![3]),
        name: Some("é".into()),
        score: Some(0.5),
    }
}

/// Declares a model of the table `t`, with one field `c`.
macro_rules! model {
    ($name:ident: $(#[$options:meta])? $type:ty) => {
        #[derive(Debug, PartialEq, Model)]
        #[model(table = "t")]
        struct $name {
            #[column(primary_key)]
            id: i64,
            $(#[$options])?
            c: $type,
        }
    };
}

on_each_driver!(
    async fn an_optional_parameter_is_a_null_of_its_columns_type(db: &TestDb<Db>) {
        Post::create_table(&**db).await.unwrap();
        db.run("INSERT INTO post (name) VALUES (NULL)").await;
        let (columns, full) = (Post::COLUMNS, post());
        for given in [None, Some(&full), None] {
            execute!(
                db,
                "UPDATE post SET tags = COALESCE($1, tags), data = COALESCE($2, data), \
                 colors = COALESCE($3, colors), doc = COALESCE($4, doc), name = COALESCE($5, name), \
                 score = COALESCE($6, score)",
                columns.tags.encode_option(given.map(|post| &post.tags)).unwrap(),
                columns.data.encode_option(given.map(|post| &post.data)).unwrap(),
                columns.colors.encode_option(given.map(|post| &post.colors)).unwrap(),
                columns.doc.encode_option(given.map(|post| &post.doc)).unwrap(),
                columns.name.encode_option(given.map(|post| &post.name)).unwrap(),
                columns.score.encode_option(given.map(|post| &post.score)).unwrap()
            )
            .unwrap();
        }
        assert_eq!(fetch!(db, "SELECT * FROM post").ok(), Some(vec![full]));
    }

    async fn models_of_one_table_do_not_share_their_types(db: &TestDb<Db>) {
        model!(Joined: #[column(codec = "delimited")] Vec<i32>);
        model!(Binary: #[column(codec = "json", jsonb)] Vec<i32>);
        model!(Whole: i64);
        model!(Half: i32);
        db.run("CREATE TABLE t (id BIGINT, c TEXT)").await;
        Joined { id: 1, c: vec![1] }.insert(&**db).await.unwrap();
        Binary { id: 2, c: vec![2] }.insert(&**db).await.unwrap();
        Whole { id: 3, c: 3 }.insert(&**db).await.unwrap();
        Half { id: 4, c: 4 }.insert(&**db).await.unwrap();
        Joined::insert_many(&[Joined { id: 5, c: vec![5] }], &**db).await.unwrap();
        Binary::insert_many(&[Binary { id: 6, c: vec![6] }], &**db).await.unwrap();
        Joined { id: 1, c: vec![7] }.update(&**db).await.unwrap();
        Binary { id: 2, c: vec![8] }.update(&**db).await.unwrap();
        let stored: Vec<(String,)> = fetch!(db, "SELECT c FROM t ORDER BY id").unwrap();
        let stored: Vec<_> = stored.into_iter().map(|(text,)| text).collect();
        assert_eq!(stored, ["7", "[8]", "3", "4", "5", "[6]"]);
    }
);

on_each_database!(
    async fn a_bare_none_leaves_later_values_alone(db: &TestDb<Db>) {
        Post::create_table(&**db).await.unwrap();
        let (columns, full) = (Post::COLUMNS, post());
        let values = [
            columns.tags.encode(&full.tags),
            columns.data.encode(&full.data),
            columns.colors.encode(&full.colors),
            columns.doc.encode(&full.doc),
        ];
        for statement in [
            "INSERT INTO post (tags, data, colors, doc) VALUES ($1, $2, $3, $4)",
            "UPDATE post SET tags = COALESCE($1, tags), data = COALESCE($2, data), \
             colors = COALESCE($3, colors), doc = COALESCE($4, doc)",
        ] {
            for [a, b, c, d] in [[const { None::<Encoded> }; 4], values.clone().map(Result::ok)] {
                execute!(db, statement, a, b, c, d).unwrap();
            }
        }
        let expected = [(); 2].map(|()| Post { name: None, score: None, ..post() });
        assert_eq!(fetch!(db, "SELECT * FROM post").ok(), Some(Vec::from(expected)));
    }
);

#[test]
fn an_optional_parameter_is_checked_like_any_other() {
    model!(Short: #[column(codec = "delimited", max_items = 1)] Vec<i32>);
    assert_fails(Short::COLUMNS.c.encode_option(Some(&vec![1, 2])), &["Short.c", "max_items"]);
}
