//! Searches in lists and in sets of flags, under each codec.

use super::*;

macro_rules! check_count {
    ($db:expr, $column:expr, $values:expr) => {
        let expected = each(&$values, |row| row.as_ref().map(|list| list.len() as i64));
        assert_eq!(answers!($db, Option<i64>, "", $column.count()), expected);
    };
}

macro_rules! check_contains {
    ($db:expr, $rng:expr, $column:expr, $values:expr, $item:expr) => {
        for round in 0..SEARCHES {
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

/// Checks every search on a list column, once for each set of options.
macro_rules! check_lists {
    ($db:expr, $type:ty, $item:expr, $($options:tt),*) => {$(
        // Without the box, the futures of all the cases together would overflow the stack.
        Box::pin(async {
            let rng = &mut Rng::with_seed(line!().into());
            let (column, values) = fill_table!($db, rng, $options $type, |rng| list(rng, $item));
            check_count!($db, column, values);
            check_contains!($db, rng, column, values, $item);
            check_equals!($db, column, values, [list(rng, $item), list(rng, $item)]);
        })
        .await;
    )*};
}

fn integer(rng: &mut Rng) -> i128 {
    [0, 1, -1, 11, 2, 1 << 53, (1 << 53) + 1, u64::MAX.into(), (u64::MAX - 1).into()]
        [rng.usize(..9)]
}

fn color(rng: &mut Rng) -> Color {
    COLORS[rng.usize(..3)]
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
            fill_table!(db, rng, [codec = "array"] Vec<Point>, |rng| list(rng, near));
        check_count!(db, column, values);
        check_equals!(db, column, values, [vec![point(0.5, 2.0)]]);

        let (column, values) = fill_table!(db, rng, [codec = "array"] Vec<u16>, |rng: &mut Rng| Vec::from_iter(rng.u16(..50)..rng.u16(..100)));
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
        let (column, values) = fill_table!(db, rng, [codec = "bytes", big_endian] Vec<u16>, |rng| list(rng, |rng| rng.u16(..3)));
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
            fill_table!(db, rng, [codec = "flags"] BTreeSet<Color>, |rng| list(rng, color));
        check_contains!(db, rng, column, values, color);
        check_equals!(db, column, values, [BTreeSet::new()]);

        let (column, values) = fill_table!(db, rng, [codec = "flags"] Access, |rng: &mut Rng| Access::from_bits_truncate(rng.u64(..)));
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
                let (column, values) = fill_table!(db, rng, $options Vec<[u8; 2]>, |rng| list(rng, pair));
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
        let (column, values) = fill_table!(db, rng, [codec = "bytes", max_len = 9, pad] [u16; 3], |_: &mut Rng| [0; 3]);
        check_count!(db, column, values);
    }
);
