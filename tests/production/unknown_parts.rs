//! `modify` keeps the parts of a stored value that its type does not know.

use mpcol::Model;
use mpcol::rows::Rows;
use serde::{Deserialize, Serialize};

use crate::harness::TestDb;
use crate::support::*;

#[derive(Debug, Serialize, Deserialize)]
struct Preferences {
    theme: String,
}

#[derive(Debug, Serialize, Deserialize)]
enum Right {
    Read,
    Write,
    #[serde(other)]
    Unknown,
}

on_each_database!(
    async fn json_keeps_unknown_keys_and_variants(db: &TestDb<Db>) {
        #[derive(Debug, Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "json", max_len = 30)]
            preferences: Preferences,
            #[column(codec = "json", jsonb)]
            rights: Option<Vec<Right>>,
        }
        T::create_table(&**db).await.unwrap();
        db.run(r#"INSERT INTO t VALUES (1, '{"theme":"dark","lang":"fr"}', '["Read","Admin"]')"#)
            .await;
        let change = |row: &mut T| {
            row.preferences.theme = "light".into();
            row.rights.get_or_insert_default().push(Right::Write);
        };
        T::modify(&1, &**db, change).await.unwrap();
        let expected = r#"t WHERE preferences = '{"theme":"light","lang":"fr"}' AND rights = '["Read","Admin","Write"]'"#;
        assert_eq!(db.count(expected).await, 1);

        let too_long = T::modify(&1, &**db, |row| row.preferences.theme = "lighter".into()).await;
        assert_fails(too_long, &["T.preferences", "does not know", "max_len"]);
        assert_eq!(db.count(expected).await, 1);
    }

    async fn a_compressed_and_versioned_value_keeps_unknown_keys(db: &TestDb<Db>) {
        macro_rules! model {
            ($name:ident: $type:ty) => {
                #[derive(Debug, Model)]
                #[model(table = "t")]
                struct $name {
                    #[column(primary_key)]
                    id: i64,
                    #[column(codec = "msgpack", compress = "zstd", version = 1)]
                    c: $type,
                }
            };
        }
        model!(Ours: Preferences);
        model!(Theirs: serde_json::Value);
        Theirs::create_table(&**db).await.unwrap();
        Theirs { id: 1, c: serde_json::json!({"theme": "dark", "lang": [1.5]}) }
            .insert(&**db)
            .await
            .unwrap();
        Ours::modify(&1, &**db, |row| row.c.theme = "light".into()).await.unwrap();
        let rows: Vec<Theirs> = fetch!(db, "SELECT * FROM t").unwrap();
        assert_eq!(rows[0].c, serde_json::json!({"theme": "light", "lang": [1.5]}));
    }

    async fn another_codec_refuses_to_drop_what_it_passed_over(db: &TestDb<Db>) {
        #[derive(Debug, Model)]
        struct T {
            #[column(primary_key)]
            id: i64,
            #[column(codec = "xml")]
            names: Vec<String>,
            n: i64,
        }
        T::create_table(&**db).await.unwrap();
        db.run("INSERT INTO t VALUES (1, '<ArrayOfString><!-- ours --><string>a</string></ArrayOfString>', 0)").await;
        assert_fails(
            T::modify(&1, &**db, |row| row.names.clear()).await,
            &["T.names", "a comment"],
        );
        T::modify(&1, &**db, |row| row.n = 1).await.unwrap();
        assert_eq!(db.count("t WHERE n = 1 AND names LIKE '%ours%'").await, 1);
    }
);
