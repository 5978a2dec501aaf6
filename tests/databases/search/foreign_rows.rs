//! Rows in other programs' text forms. A search must agree with the value that a read returns.

use std::collections::{BTreeMap, HashSet};

use super::*;

/// Puts the texts in a column of this SQL type, after a NULL. Keeps the rows that can be read, and
/// returns the column and their decoded values.
macro_rules! stored {
    ($db:expr, [$($options:tt)*] $type:ty, $sql_type:expr, $texts:expr) => {{
        #[derive(Model)]
        struct T {
            id: i64,
            #[column($($options)*)]
            value: $type,
        }
        let sql_type: &str = $sql_type;
        $db.run(&format!("DROP TABLE IF EXISTS t; CREATE TABLE t (id BIGINT, value {sql_type})")).await;
        sqlx::Connection::clear_cached_statements(&mut *$db.acquire().await.unwrap()).await.unwrap();
        let mut insert = QueryBuilder::<Db>::new("INSERT INTO t VALUES (0, NULL)");
        for (id, text) in (1..).zip($texts) {
            let text: String = text.into();
            insert.push(format!(", ({id}, "));
            match sql_type {
                "BYTEA" | "BLOB" => insert.push_bind(text.into_bytes()),
                "json" | "jsonb" | "document" => insert.push_bind(text).push(format!("::{sql_type}")),
                _ => insert.push_bind(text),
            };
            insert.push(")");
        }
        insert.build().execute(&**$db).await.unwrap();
        let rows = sqlx::query("SELECT * FROM t ORDER BY id").fetch_all(&**$db).await.unwrap();
        let rows: Vec<T> = rows.iter().filter_map(|row| sqlx::FromRow::from_row(row).ok()).collect();
        assert!(rows.len() > 2, "too few rows can be read");
        let ids: Vec<_> = rows.iter().map(|row| row.id.to_string()).collect();
        $db.run(&format!("DELETE FROM t WHERE id NOT IN ({})", ids.join(", "))).await;
        (T::COLUMNS.value, rows.into_iter().map(|row| row.value).collect::<Vec<_>>())
    }};
}

/// Compares the answers row by row, so that a failure names its row.
fn agree<T: std::fmt::Debug, A: std::fmt::Debug + PartialEq>(
    question: impl std::fmt::Debug,
    values: &[T],
    answers: Vec<A>,
    expected: impl Fn(&T) -> A,
) {
    assert_eq!(answers.len(), values.len());
    for (value, answer) in values.iter().zip(answers) {
        assert_eq!(answer, expected(value), "{question:?} of {value:?}");
    }
}

macro_rules! equals_agrees {
    ($db:expr, $label:expr, $column:expr, $values:expr) => {
        for value in $values.iter().take(12) {
            let answers = answers!($db, bool, "NOT ", $column.equals(value));
            agree(($label, "equals", value), &$values, answers, |row| row != value);
        }
    };
}

/// Runs every kind of search. `$list` returns a row's items, or `None` if the row is `None`.
macro_rules! lists_agree {
    ($db:expr, $type:ty, $list:expr, $sql_type:expr, $texts:expr, $($options:tt),*) => {$(
        Box::pin(async {
            let (column, values) = stored!($db, $options $type, $sql_type, $texts);
            let label = (stringify!($options), $sql_type);
            let list = $list;
            let count = |row: &$type| list(row).map(|items: Vec<_>| items.len() as i64);
            agree((label, "count"), &values, answers!($db, Option<i64>, "", column.count()), count);
            equals_agrees!($db, label, column, values);
            let rng = &mut Rng::with_seed(1);
            let items: Vec<_> = values.iter().filter_map(list).flatten().collect();
            for round in 0..12 {
                let wanted: Vec<_> = (0..round % 4).map(|_| items[rng.usize(..items.len())].clone()).collect();
                let any = |row: &$type| !list(row).is_some_and(|row| wanted.iter().any(|item| row.contains(item)));
                let all = |row: &$type| !list(row).is_some_and(|row| wanted.iter().all(|item| row.contains(item)));
                agree((label, "any", &wanted), &values, answers!($db, bool, "NOT ", column.contains_any(&wanted)), any);
                agree((label, "all", &wanted), &values, answers!($db, bool, "NOT ", column.contains_all(&wanted)), all);
            }
        })
        .await;
    )*};
}

fn optional<L: IntoIterator + Clone>(list: &Option<L>) -> Option<Vec<L::Item>> {
    list.clone().map(Vec::from_iter)
}

fn text_type(server: Server) -> &'static str {
    if server == Server::MariaDb { "TEXT CHARACTER SET utf8mb4" } else { "TEXT" }
}

/// Records of up to `most` pieces, with `between` them.
fn records(pieces: &[&str], between: &str, most: usize) -> Vec<String> {
    let rng = &mut Rng::with_seed(1);
    let mut record = |_| {
        let pieces = (0..rng.usize(..=most)).map(|_| pieces[rng.usize(..pieces.len())]);
        pieces.collect::<Vec<_>>().join(between)
    };
    (0..300).map(&mut record).collect()
}

#[derive(Clone, Debug, PartialEq, mpcol::Column)]
#[column(codec = "delimited", trim, or_default)]
struct Labels(Vec<String>);

impl Default for Labels {
    fn default() -> Self {
        Self(texts(&["new", "a;b"]))
    }
}

#[derive(Clone, Debug, PartialEq, mpcol::Column)]
#[column(codec = "json")]
struct Names(Vec<String>);

impl Default for Names {
    fn default() -> Self {
        Self(texts(&["new", "café"]))
    }
}

const JSON: [&str; 10] = [
    "null",
    "[]",
    " [ ]\n",
    r#"["caf\u00e9"]"#,
    r#"["café"]"#,
    r#" [ "a\/b" , "\ud83d\ude00", "a/b" ] "#,
    r#"["😀","a/b"]"#,
    r#"["a/b","😀","a/b"]"#,
    r#"["A", "a ", "1", "null", ""]"#,
    r#"["\u0022,\u0022", "\\u00e9"]"#,
];

on_each_database!(
    async fn texts_with_any_quotes_and_spaces(db: &TestDb<Db>) {
        const PIECES: [&str; 14] = [
            "a", "a", "é", ";", ";", ";", "\"", "\"", "\"a\"", "\"\"", " ", " \"", "\u{a0}",
            "\\u0000",
        ];
        lists_agree!(
            db,
            Option<Vec<String>>,
            optional,
            text_type(db.server),
            records(&PIECES, "", 9),
            [codec = "delimited"],
            [codec = "delimited", trim],
            [codec = "delimited", skip_empty, or_default],
            [codec = "delimited", trim, skip_empty, sep = 'é'],
            [codec = "delimited", trim, sep = ' '],
            [codec = "delimited", trim, quote = false],
            [codec = "delimited", max_len = 60, pad = 'a', or_default]
        );
        lists_agree!(
            db,
            Option<BTreeSet<String>>,
            optional,
            text_type(db.server),
            records(&PIECES, "", 9),
            [codec = "delimited", trim]
        );
        let counted = [
            "",
            " ",
            "0;",
            "\u{feff}+1; a; \n",
            "1;a;",
            "\"2\";\"a;\";;",
            "2; \"a;\" ;\"\";",
            "1;;",
        ];
        lists_agree!(
            db,
            Option<Vec<String>>,
            optional,
            text_type(db.server),
            counted,
            [codec = "delimited", counted, trim]
        );
    }

    async fn wrapped_texts_with_or_without_their_outer_separators(db: &TestDb<Db>) {
        let texts = || records(&["", "a", " ", "\"a,\""], ",", 4);
        lists_agree!(
            db,
            Option<Vec<String>>,
            optional,
            text_type(db.server),
            texts(),
            [codec = "delimited", sep = ',', wrap],
            [codec = "delimited", sep = ',', wrap, trim]
        );
    }

    async fn numbers_and_names_in_any_text_form(db: &TestDb<Db>) {
        let numbers = [
            "1",
            "+1",
            " 01 ",
            "\"1 \"",
            "-0",
            "0",
            "\u{2212}1",
            "-01",
            "10",
            "\u{feff}1",
            "",
            " ",
        ];
        lists_agree!(
            db,
            Option<Vec<i64>>,
            optional,
            text_type(db.server),
            records(&numbers, ";", 3),
            [codec = "delimited", max_len = 60, pad],
            [codec = "delimited", skip_empty]
        );
        let names = ["Red", "RED", " red\t", "\"DARK;green\"", "Vert", "GRÜN", "\"Blue\"", ""];
        lists_agree!(
            db,
            Option<HashSet<Color>>,
            optional,
            text_type(db.server),
            records(&names, ";", 4),
            [codec = "delimited", trim]
        );
        lists_agree!(
            db,
            Option<Vec<bool>>,
            optional,
            text_type(db.server),
            records(&["1", "0", "TRUE", " false"], ";", 3),
            [codec = "delimited", trim]
        );
        let uuids = [
            "67e55044-10b1-426f-9247-bb680e5fe0c8",
            " {67E55044-10B1-426F-9247-BB680E5FE0C8}",
            "urn:uuid:67e55044-10b1-426f-9247-bb680e5fe0c9",
            "67e5504410b1426f9247bb680e5fe0c9",
        ];
        lists_agree!(
            db,
            Option<Vec<uuid::Uuid>>,
            optional,
            text_type(db.server),
            records(&uuids, ";", 2),
            [codec = "delimited", trim]
        );
    }

    async fn json_with_any_spacing_and_escapes(db: &TestDb<Db>) {
        if db.server == Server::Postgres {
            db.run("CREATE DOMAIN document AS jsonb").await;
            lists_agree!(
                db,
                Option<Vec<String>>,
                optional,
                "document",
                JSON,
                [codec = "json", jsonb]
            );
        }
        let types: [&[&str]; 3] =
            [&["TEXT", "BLOB"], &["TEXT", "BYTEA", "json", "jsonb", "document"], &["JSON", "BLOB"]];
        for &sql_type in db.pick(types) {
            lists_agree!(db, Option<Vec<String>>, optional, sql_type, JSON, [codec = "json"]);
            lists_agree!(db, Option<BTreeSet<String>>, optional, sql_type, JSON, [codec = "json"]);
            let numbers =
                ["[]", "[ 1,\n\t2 ]", "[2,1,1]", "[18446744073709551615, 18446744073709551614]"];
            lists_agree!(db, Option<BTreeSet<u64>>, optional, sql_type, numbers, [codec = "json"]);
            let maps = [
                "null",
                "{}",
                r#"{"a":[1.5],"b":[]}"#,
                r#" { "b": [ ], "a": [1.50] }"#,
                r#"{"a":[2],"b":[]}"#,
                r#"{"a": [0.0]}"#,
                r#"{"\u00e9": [1.0]}"#,
                r#"{"\u00E9": [1.0]}"#,
            ];
            let (column, values) =
                stored!(db, [codec = "json"] Option<BTreeMap<String, Vec<f64>>>, sql_type, maps);
            equals_agrees!(db, sql_type, column, values);
        }
    }

    async fn null_like_values_match_what_they_are_read_as(db: &TestDb<Db>) {
        let text = text_type(db.server);
        let rows = ["", " ", "new; \"a;b\"", "new", "b"];
        lists_agree!(
            db,
            Vec<String>,
            |row: &Vec<String>| Some(row.clone()),
            text,
            rows,
            [codec = "delimited", or_default]
        );
        lists_agree!(db, Labels, |row: &Labels| Some(row.0.clone()), text, rows, []);
        lists_agree!(
            db,
            Option<Labels>,
            |row: &Option<Labels>| row.clone().map(|row| row.0),
            text,
            rows,
            []
        );
        let rows = ["", " null ", "null", "[]", "\u{feff}[\"new\"]", r#"["new", "caf\u00e9"]"#];
        lists_agree!(db, Names, |row: &Names| Some(row.0.clone()), text, rows, [or_default]);
        lists_agree!(
            db,
            Option<Names>,
            |row: &Option<Names>| row.clone().map(|row| row.0),
            text,
            rows,
            []
        );
        let (column, values) = stored!(db, [or_default] String, text, ["", " ", "a"]);
        equals_agrees!(db, "String", column, values);
        db.run("DROP TABLE t; CREATE TABLE t (id BIGINT, n BIGINT, colors BIGINT); INSERT INTO t VALUES (1, NULL, NULL), (2, 1, 1)").await;
        #[derive(Model)]
        struct T {
            #[column(or_default)]
            n: i64,
            #[column(codec = "flags", or_default)]
            colors: BTreeSet<Color>,
        }
        for search in [T::COLUMNS.n.equals(&0), T::COLUMNS.colors.equals(&BTreeSet::new())] {
            assert_eq!(answers!(db, bool, "", search), [true, false]);
        }
        assert_eq!(answers!(db, bool, "", T::COLUMNS.colors.contains(&Color::Red)), [false, true]);
    }

    async fn the_largest_u64_is_compared(db: &TestDb<Db>) {
        #[derive(Model)]
        struct T {
            id: u64,
        }
        let (sql_type, most) = db.pick([
            ("BIGINT", i64::MAX as u64),
            ("BIGINT", i64::MAX as u64),
            ("BIGINT UNSIGNED", u64::MAX),
        ]);
        db.run(&format!(
            "CREATE TABLE t (id {sql_type}); INSERT INTO t VALUES ({}), ({most})",
            most - 1
        ))
        .await;
        for value in [1 << 63, u64::MAX] {
            assert_eq!(
                answers!(db, bool, "", T::COLUMNS.id.equals(&value)),
                [false, value == most]
            );
        }
    }

    async fn parts_in_the_colon_form(db: &TestDb<Db>) {
        let pieces = ["en::", "fr::", "en ::", "::", "\\:", ":", "<", ">", "&lt;", "é"];
        let (column, values) = stored!(db, [codec = "multipart"] Option<MultiPart>, text_type(db.server), records(&pieces, "", 6));
        for key in ["en", "fr", "en ", ":en", ""] {
            let answers = answers!(db, Option<String>, "", column.part(key));
            agree(key, &values, answers, |row| row.as_ref()?.get(key).map(String::from));
            let answers = answers!(db, Option<String>, "", column.part_or_first(key));
            agree(key, &values, answers, |row| row.as_ref()?.get_or_first(key).map(String::from));
        }
    }

    async fn more_items_than_a_statement_has_parameters(db: &TestDb<Db>) {
        let many: Vec<String> = (0..70_000).map(|n| n.to_string()).collect();
        let (column, _) = stored!(db, [codec = "delimited"] Option<Vec<String>>, text_type(db.server), ["a;69999", "a"]);
        assert_eq!(answers!(db, bool, "", column.contains_any(&many)), [false, true, false]);
        assert_eq!(answers!(db, bool, "", column.contains_all(&many)), [false; 3]);
        let (column, _) = stored!(db, [codec = "json", jsonb] Option<Vec<String>>, db.pick(["TEXT", "jsonb", "JSON"]), [r#"["69999"]"#, "[]"]);
        assert_eq!(answers!(db, bool, "", column.contains_any(&many)), [false, true, false]);
    }
);
