//! Searches in plain fields and in `multipart` texts.

use super::*;

fn key(rng: &mut Rng) -> String {
    ["en", "EN", "en ", "én", "e", "fr", "%", "/en", "en>a</en", "", "😀", "😺", "\0"]
        [rng.usize(..13)]
    .into()
}

on_each_database!(
    async fn plain_fields_are_compared_exactly(db: &TestDb<Db>) {
        let rng = &mut Rng::with_seed(1);
        let (column, values) = fill_table!(db, rng, [max_len = 9] String, tag);
        check_equals!(db, column, values, ["\0".into(), "far too long".into()]);
        let (column, values) = fill_table!(db, rng, [] i32, |rng: &mut Rng| rng.i32(-2..2));
        check_equals!(db, column, values, [9]);
    }

    async fn parts_are_picked_as_rust_picks_them(db: &TestDb<Db>) {
        let rng = &mut Rng::with_seed(1);
        let parts = |rng: &mut Rng| {
            (0..rng.usize(..4))
                .map(|_| (key(rng), tag(rng) + &awkward_text(rng)))
                .collect::<MultiPart>()
        };
        let (column, values) =
            fill_table!(db, rng, [codec = "multipart", max_len = 150, pad] MultiPart, parts);
        check_equals!(db, column, values, [parts(rng)]);
        let installed =
            [mpcol::create_part_function(&**db).await, mpcol::create_part_function(&**db).await];
        for key in (0..SEARCHES).map(|_| key(rng)) {
            let exact = each(&values, |row| row.as_ref()?.get(&key).map(String::from));
            let or_first = each(&values, |row| row.as_ref()?.get_or_first(&key).map(String::from));
            assert_eq!(answers!(db, Option<String>, "", column.part(&key)), exact, "{key:?}");
            assert_eq!(
                answers!(db, Option<String>, "", column.part_or_first(&key)),
                or_first,
                "{key:?}"
            );
            if db.server != Server::Sqlite && key != "\0" {
                let query = sqlx::query_scalar::<_, Option<String>>(
                    db.sql("SELECT mpcol_part(value, $1) FROM t ORDER BY id"),
                );
                assert_eq!(query.bind(&key).fetch_all(&**db).await.unwrap(), or_first, "{key:?}");
            }
        }
        assert_eq!(installed.map(|result| result.is_ok()), [db.server != Server::Sqlite; 2]);
    }
);
