//! Searches in very long lists, and for very many or very long items.

use super::*;

on_each_database!(
    async fn a_hundred_thousand_items_in_one_row_are_searched(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            id: i64,
            #[column(codec = "delimited")]
            record: Vec<String>,
            #[column(codec = "json")]
            array: Vec<String>,
            #[column(codec = "multipart")]
            parts: MultiPart,
        }
        let items: Vec<String> = (0..100_000)
            .map(|n| if n % 2 == 0 { format!("é{n}") } else { format!(";x;\"{n}") })
            .collect();
        let parts = items.iter().map(|item| (item, "<b>")).collect();
        T::create_table(&**db).await.unwrap();
        T { id: 1, record: items.clone(), array: items.clone(), parts }
            .insert(&**db)
            .await
            .unwrap();

        let last = &items[99_999];
        let columns = T::COLUMNS;
        for (search, expected) in [
            (columns.record.contains(last), true),
            (columns.record.contains("x"), false),
            (columns.array.contains(last), true),
            (columns.array.contains("x"), false),
        ] {
            assert_eq!(answers!(db, bool, "", search), [expected]);
        }
        for search in [columns.record.count(), columns.array.count()] {
            assert_eq!(answers!(db, i64, "", search), [100_000]);
        }
        assert_eq!(answers!(db, String, "", columns.parts.part(last)), ["<b>"]);
    }

    async fn many_items_and_long_items_are_searched_for(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            id: i64,
            #[column(codec = "delimited")]
            record: Vec<String>,
            #[column(codec = "json")]
            array: Vec<String>,
        }
        let long = "é;\"".repeat(15_000);
        let many: Vec<String> = (0..1200).map(|n| n.to_string()).collect();
        let items = texts(&["1199", &long]);
        T::create_table(&**db).await.unwrap();
        T { id: 1, record: items.clone(), array: items }.insert(&**db).await.unwrap();
        let columns = T::COLUMNS;
        for search in [
            columns.record.contains_any(&many),
            columns.array.contains_any(&many),
            columns.record.contains(&long),
            columns.array.contains(&long),
        ] {
            assert_eq!(answers!(db, bool, "", search), [true]);
        }
        assert_eq!(answers!(db, bool, "", columns.record.contains(&long[2..])), [false]);
    }
);
