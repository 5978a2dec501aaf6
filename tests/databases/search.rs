//! SQL's answers beside Rust's.

use std::collections::BTreeSet;

use fastrand::Rng;
use mpcol::{Model, MultiPart, Search};
use sqlx::{QueryBuilder, Row};

use crate::harness::{Server, TestDb};
use crate::support::*;

const ROWS: usize = 60;
const QUESTIONS: usize = 40;

/// The value of an expression in each row of the table `t`.
macro_rules! answers {
    ($db:expr, $type:ty, $before:literal, $search:expr) => {{
        let mut query = QueryBuilder::<Db>::new(concat!("SELECT ", $before));
        $search.push_to(&mut query).unwrap();
        query
            .push(" FROM t ORDER BY id")
            .build_query_scalar::<$type>()
            .persistent(false)
            .fetch_all(&**$db)
            .await
            .unwrap()
    }};
}

#[path = "search/foreign_rows.rs"]
mod foreign_rows;
#[path = "search/places.rs"]
mod places;

/// Fills the table `t` with random values of one column, and gives the column and the values. The
/// first is `None`. The column is blind to case, and on MariaDB to accents and trailing spaces.
macro_rules! filled {
    ($db:expr, $rng:expr, [$($options:tt)*] $type:ty, $value:expr) => {{
        #[derive(Model)]
        struct T {
            id: i64,
            #[column($($options)*)]
            value: Option<$type>,
        }
        let mut rows = vec![T { id: 0, value: None }];
        while rows.len() < ROWS {
            let row = T { id: rows.len() as i64, value: Some($value($rng)) };
            rows.extend(row.validate().is_ok().then_some(row));
        }
        let blind = [(" TEXT", " TEXT COLLATE NOCASE"), (" TEXT", " TEXT COLLATE blind"), ("utf8mb4_bin", "utf8mb4_general_ci")];
        let (from, to) = $db.pick(blind);
        if $db.server == Server::Postgres {
            $db.create_blind_collation().await;
        }
        let create = format!("DROP TABLE IF EXISTS t; {}", T::create_table_sql::<Db>().replace(from, to).replace(" COLLATE blind[]", "[] COLLATE blind"));
        sqlx::raw_sql(sqlx::AssertSqlSafe(create)).execute(&**$db).await.unwrap();
        sqlx::Connection::clear_cached_statements(&mut *$db.acquire().await.unwrap()).await.unwrap();
        T::insert_many(&rows, &**$db).await.unwrap();
        (T::COLUMNS.value, rows.into_iter().map(|row| row.value).collect::<Vec<_>>())
    }};
}

fn each<T, A>(values: &[Option<T>], answer: impl Fn(&Option<T>) -> A) -> Vec<A> {
    values.iter().map(answer).collect()
}

macro_rules! check_equals {
    ($db:expr, $column:expr, $values:expr, $others:expr) => {
        for value in $values.iter().take(QUESTIONS / 2).chain(&$others.map(Some)) {
            assert_eq!(
                answers!($db, bool, "NOT ", $column.equals(value)),
                each(&$values, |row| row != value),
                "{value:?}"
            );
        }
    };
}

macro_rules! check_count {
    ($db:expr, $column:expr, $values:expr) => {
        let expected = each(&$values, |row| row.as_ref().map(|list| list.len() as i64));
        assert_eq!(answers!($db, Option<i64>, "", $column.count()), expected);
    };
}

macro_rules! check_contains {
    ($db:expr, $rng:expr, $column:expr, $values:expr, $item:expr) => {
        for round in 0..QUESTIONS {
            let item = $item($rng);
            let expected =
                each(&$values, |row| row.as_ref().is_some_and(|list| list.contains(&item)));
            assert_eq!(
                answers!($db, bool, "", $column.contains(&item)),
                expected,
                "{item:?} in {:?}",
                $values
            );

            let items: Vec<_> = (0..round % 4).map(|_| $item($rng)).collect();
            let none = each(&$values, |row| {
                !row.as_ref().is_some_and(|list| items.iter().any(|item| list.contains(item)))
            });
            let all = each(&$values, |row| {
                row.as_ref().is_some_and(|list| items.iter().all(|item| list.contains(item)))
            });
            assert_eq!(
                answers!($db, bool, "NOT ", $column.contains_any(&items)),
                none,
                "{items:?}"
            );
            assert_eq!(
                answers!($db, bool, "1 = 0 OR ", $column.contains_all(&items)),
                all,
                "{items:?}"
            );
        }
    };
}

/// Asks every question of a list under each set of options.
macro_rules! check_lists {
    ($db:expr, $type:ty, $item:expr, $($options:tt),*) => {$(
        // Boxed, or the futures of all the cases together would overflow the stack.
        Box::pin(async {
            let rng = &mut Rng::with_seed(line!().into());
            let (column, values) = filled!($db, rng, $options $type, |rng| list(rng, $item));
            check_count!($db, column, values);
            check_contains!($db, rng, column, values, $item);
            check_equals!($db, column, values, [list(rng, $item), list(rng, $item)]);
        })
        .await;
    )*};
}

/// Half are from a few that differ only in what can mislead, so that near misses are common.
fn tag(rng: &mut Rng) -> String {
    const ALIKE: [&str; 16] =
        ["", "a", "A", "á", "a ", ";", "a;", ";a", "\"", ",", "a,", "\\", "😀", "😺", "→", "a\n"];
    if rng.bool() { ALIKE[rng.usize(..ALIKE.len())].into() } else { awkward_text(rng) }
}

fn integer(rng: &mut Rng) -> i128 {
    [0, 1, -1, 11, 2, 1 << 53, (1 << 53) + 1, u64::MAX.into(), (u64::MAX - 1).into()]
        [rng.usize(..9)]
}

fn color(rng: &mut Rng) -> Color {
    COLORS[rng.usize(..3)]
}

fn key(rng: &mut Rng) -> String {
    ["en", "EN", "en ", "én", "e", "fr", "%", "/en", "en>a</en", "", "😀", "😺", "\0"]
        [rng.usize(..13)]
    .into()
}

on_each_database!(
    async fn delimited_texts_are_found_as_rust_finds_them(db: &TestDb<Db>) {
        check_lists!(
            db,
            Vec<String>,
            tag,
            [codec = "delimited"],
            [codec = "delimited", counted, max_len = 60, pad],
            [codec = "delimited", quote = false, sep = ','],
            [codec = "delimited", quote = false, counted, sep = '→'],
            [codec = "delimited", max_len = 60, pad = 'a', align = "right"]
        );
    }

    async fn any_separator_works(db: &TestDb<Db>) {
        check_lists!(
            db,
            Vec<String>,
            tag,
            [codec = "delimited", sep = '\\'],
            [codec = "delimited", sep = ' '],
            [codec = "delimited", sep = '.'],
            [codec = "delimited", sep = 'a'],
            [codec = "delimited", sep = '\''],
            [codec = "delimited", sep = '\n'],
            [codec = "delimited", sep = '→']
        );
    }

    async fn json_texts_are_found_as_rust_finds_them(db: &TestDb<Db>) {
        check_lists!(
            db,
            Vec<String>,
            tag,
            [codec = "json"],
            [codec = "json", jsonb],
            [codec = "json", max_len = 80, pad = '*']
        );
    }

    async fn arrays_are_found_as_rust_finds_them(db: &TestDb<Db>) {
        check_lists!(db, Vec<String>, tag, [codec = "array"]);
        check_lists!(db, BTreeSet<Color>, color, [codec = "array", or_default]);
        check_lists!(db, Vec<i64>, |rng: &mut Rng| i64::MAX - rng.i64(0..6), [codec = "array"]);
        check_lists!(db, Vec<bool>, Rng::bool, [codec = "array"]);

        let rng = &mut Rng::with_seed(1);
        let near = |rng: &mut Rng| point([0.5, 1e300][rng.usize(..2)], 1.0);
        let (column, values) =
            filled!(db, rng, [codec = "array"] Vec<Point>, |rng| list(rng, near));
        check_count!(db, column, values);
        check_equals!(db, column, values, [vec![point(0.5, 2.0)]]);

        let (column, values) = filled!(db, rng, [codec = "array"] Vec<u16>, |rng: &mut Rng| Vec::from_iter(rng.u16(..50)..rng.u16(..100)));
        let many = Vec::from_iter(30..70);
        let has = |row: &Option<Vec<u16>>, item| row.as_ref().is_some_and(|row| row.contains(item));
        assert_eq!(
            answers!(db, bool, "", column.contains_all(&many)),
            each(&values, |row| many.iter().all(|item| has(row, item)))
        );
        assert_eq!(
            answers!(db, bool, "", column.contains_any(&many)),
            each(&values, |row| many.iter().any(|item| has(row, item)))
        );
    }

    async fn wrapped_and_converted_items_are_found_as_rust_finds_them(db: &TestDb<Db>) {
        check_lists!(db, Vec<String>, tag, [codec = "delimited", sep = ',', wrap]);
        let address = |rng: &mut Rng| std::net::Ipv4Addr::new(10, 0, 0, rng.u8(..12));
        check_lists!(
            db,
            Vec<std::net::Ipv4Addr>,
            address,
            [codec = "delimited", item = "display"],
            [codec = "array", item = u32],
            [codec = "json", item = u32]
        );

        let rng = &mut Rng::with_seed(1);
        let (column, values) = filled!(db, rng, [codec = "bytes", big_endian] Vec<u16>, |rng| list(rng, |rng| rng.u16(..3)));
        check_count!(db, column, values);
        check_equals!(db, column, values, [vec![256]]);
    }

    async fn integers_and_enums_are_found_as_rust_finds_them(db: &TestDb<Db>) {
        check_lists!(
            db,
            Vec<i128>,
            integer,
            [codec = "delimited", sep = '-'],
            [codec = "delimited", counted],
            [codec = "json"],
            [codec = "json", jsonb]
        );
        check_lists!(
            db,
            std::collections::HashSet<Color>,
            color,
            [codec = "delimited"],
            [codec = "json"]
        );
    }

    async fn flags_are_found_as_rust_finds_them(db: &TestDb<Db>) {
        let rng = &mut Rng::with_seed(1);
        let (column, values) =
            filled!(db, rng, [codec = "flags"] BTreeSet<Color>, |rng| list(rng, color));
        check_contains!(db, rng, column, values, color);
        check_equals!(db, column, values, [BTreeSet::new()]);

        let (column, values) = filled!(db, rng, [codec = "flags"] Access, |rng: &mut Rng| Access::from_bits_truncate(rng.u64(..)));
        for access in [Access::ROOT, Access::READ | Access::WRITE, Access::empty()] {
            assert_eq!(
                answers!(db, bool, "", column.contains(&access)),
                each(&values, |row| row.is_some_and(|row| row.contains(access)))
            );
        }
    }

    async fn packed_items_and_structs_are_counted(db: &TestDb<Db>) {
        let rng = &mut Rng::with_seed(1);
        let pair = |rng: &mut Rng| [[0, 0], [0x80, 0], [0, 0x80], [0x10, 0x20]][rng.usize(..4)];
        macro_rules! check {
            ($($options:tt),*) => {$(
                let (column, values) = filled!(db, rng, $options Vec<[u8; 2]>, |rng| list(rng, pair));
                check_count!(db, column, values);
                check_equals!(db, column, values, [vec![[1, 1]; 99]]);
            )*};
        }
        check!(
            [codec = "bytes"],
            [codec = "bytes", max_len = 20, pad],
            [codec = "bytes", version = 1, max_len = 20, pad],
            [codec = "delimited"],
            [codec = "json"]
        );
        let (column, values) =
            filled!(db, rng, [codec = "bytes", max_len = 9, pad] [u16; 3], |_: &mut Rng| [0; 3]);
        check_count!(db, column, values);
    }

    async fn plain_fields_are_compared_exactly(db: &TestDb<Db>) {
        let rng = &mut Rng::with_seed(1);
        let (column, values) = filled!(db, rng, [max_len = 9] String, tag);
        check_equals!(db, column, values, ["\0".into(), "far too long".into()]);
        let (column, values) = filled!(db, rng, [] i32, |rng: &mut Rng| rng.i32(-2..2));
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
            filled!(db, rng, [codec = "multipart", max_len = 150, pad] MultiPart, parts);
        check_equals!(db, column, values, [parts(rng)]);
        let installed =
            [mpcol::create_part_function(&**db).await, mpcol::create_part_function(&**db).await];
        for key in (0..QUESTIONS).map(|_| key(rng)) {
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

        let (last, columns) = (&items[99_999], T::COLUMNS);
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

#[test]
fn a_field_whose_storage_is_unseen_is_not_searched() {
    newtype!(Tags(Vec<String>): codec = "delimited", sep = ',');
    #[derive(Model)]
    struct Row<Unseen, Seen: mpcol::SqlType> {
        unseen: Unseen,
        seen: Seen,
        #[sqlx(json)]
        json: i64,
    }
    let (columns, query) = (Row::<Tags, Tags>::COLUMNS, &mut QueryBuilder::<sqlx::Sqlite>::new(""));
    assert_fails(columns.unseen.contains("a").push_to(query), &["Row.unseen", "SqlType"]);
    assert_fails(columns.json.equals(&1).push_to(query), &["Row.json", "codec"]);
    assert_fails(columns.json.encode(&1), &["Row.json", "codec"]);
    columns.seen.contains("a").push_to(query).unwrap();
    assert_says(query.sql().as_str(), &["char(44)"]);
}
