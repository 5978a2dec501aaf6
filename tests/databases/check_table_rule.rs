//! The rule of `check_table`, over a matrix of field types and declared types: wherever an edge
//! value changes or fails, there is a mismatch.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use mpcol::{Driver, Model, MultiPart, Writable};
use rust_decimal::Decimal;
use sqlx::{Acquire, AssertSqlSafe, Connection, Executor, FromRow};

use crate::harness::{Server, TestDb};
use crate::support::*;

const DECLARED: [&str; 3] = [
    "|TEXT|VARCHAR(3)|CHAR(8)|BLOB|BINARY(8)|INTEGER|INT4|TINYINT|REAL|NUMERIC|DECIMAL(10,2)|JSON|STRING|ANY\
     |BOOLEAN|DATE|TIME|DATETIME|UUID|TEXT COLLATE NOCASE|TEXT CHECK (length(c) <= 7)\
     |TEXT CHECK (json_valid(c))|BLOB CHECK (length(c) >= 4)|BLOB CHECK (instr(c, char(0)) = 0)",
    "TEXT|VARCHAR(7)|VARCHAR(8)|CHAR(8)|CHAR(12)|NAME|\"char\"|BYTEA|JSON|JSONB|XML|UUID|BOOLEAN|SMALLINT\
     |INTEGER|BIGINT|REAL|FLOAT8|NUMERIC|NUMERIC(10,2)|NUMERIC(30,28)|NUMERIC(57,28)|MONEY|DATE|TIME|TIME(3)\
     |TIMETZ|TIMESTAMP|TIMESTAMP(0)|TIMESTAMPTZ|TIMESTAMPTZ(5)|short|shorter|checked|TEXT[]|VARCHAR(3)[]\
     |CHAR(3)[]|short[]|INTEGER[]|NUMERIC[]|NUMERIC(10,2)[]|INTEGER[] CHECK (cardinality(c) >= 1)\
     |VARCHAR CHECK (char_length(c) <= 7)|TEXT CHECK (octet_length(c) <= 8)|BYTEA CHECK (length(c) >= 4)",
    "TEXT|TINYTEXT|LONGTEXT|VARCHAR(7)|VARCHAR(8)|CHAR(8)|CHAR(12)|VARCHAR(9) CHARSET latin1\
     |VARCHAR(9) CHARSET utf8mb3|VARCHAR(9) CHARSET utf16|VARCHAR(9) COLLATE utf8mb4_general_ci|JSON\
     |TINYBLOB|LONGBLOB|BINARY(8)|BINARY(16)|BINARY(32)|VARBINARY(8)|VARBINARY(32)|UUID|BOOLEAN|BIT(1)|BIT(8)\
     |TINYINT|TINYINT UNSIGNED|SMALLINT|MEDIUMINT|INT|INT UNSIGNED|BIGINT|BIGINT UNSIGNED|YEAR|FLOAT\
     |FLOAT(7,2)|DOUBLE|DOUBLE(20,4)|DOUBLE UNSIGNED|DECIMAL|DECIMAL(10,2)|DECIMAL(57,28)|DECIMAL(65,30)\
     |DECIMAL(57,28) UNSIGNED|DATE|TIME|TIME(6)|DATETIME|DATETIME(6)|TIMESTAMP(6)|ENUM('Red','Blue')\
     |ENUM('Red','dark;green','Blue')|ENUM('Red','\"dark;green\"','Blue')|VARCHAR(9) CHECK (length(c) <= 8)|LONGBLOB CHECK (length(c) >= 4)",
];

/// `None` if there is a mismatch. Otherwise writes the rows, and tells what went wrong if anything did.
async fn try_rows<DB, M>(connection: &mut DB::Connection, rows: &[M]) -> Option<Result<(), String>>
where
    DB: Driver,
    for<'c> &'c mut DB::Connection: Acquire<'c, Database = DB> + Executor<'c, Database = DB>,
    M: Debug + PartialEq + Send + Unpin + for<'q> Writable<'q, DB> + for<'r> FromRow<'r, DB::Row>,
{
    M::check_table(&mut *connection).await.unwrap().is_empty().then_some(())?;
    let outcome = async {
        sqlx::raw_sql("DELETE FROM t").execute(&mut *connection).await?;
        for row in rows {
            row.insert(&mut *connection).await?;
        }
        sqlx::query_as::<_, M>("SELECT * FROM t ORDER BY n").fetch_all(&mut *connection).await
    };
    Some(match outcome.await {
        Ok(read) if read == rows => Ok(()),
        other => Err(format!("{:.300}", format!("{other:?}"))),
    })
}

/// Asserts the rule for each field in a column of each type, and that some type suits each field.
macro_rules! holds {
    ($db:expr; $($(#[$options:meta])? $type:ty = $values:expr;)*) => {{
        let mut unsuited = BTreeSet::from([$(stringify!($($options)? $type)),*]);
        let (connection, mut broken) = (&mut *$db.acquire().await.unwrap(), Vec::new());
        for declared in $db.pick(DECLARED).split('|').filter(|name| !($db.is_mysql && *name == "UUID")) {
            let (name, check) = declared.split_at(declared.find("CHECK").unwrap_or(declared.len()));
            let options = $db.pick(["", "", " COLLATE utf8mb4_bin"]);
            let create = format!("CREATE TABLE t (n BIGINT NOT NULL, c {name} NOT NULL {check}){options}");
            let reset = AssertSqlSafe(format!("DROP TABLE IF EXISTS t; {create}"));
            sqlx::raw_sql(reset).execute(&mut *connection).await.unwrap();
            connection.clear_cached_statements().await.unwrap();
            $({
                #[derive(Debug, PartialEq, Model)]
                struct T {
                    n: i64,
                    $(#[$options])?
                    c: $type,
                }
                let field = stringify!($($options)? $type);
                let rows: Vec<_> = (0..).zip($values).map(|(n, c)| T { n, c }).collect();
                if let Some(outcome) = Box::pin(try_rows::<Db, T>(connection, &rows)).await {
                    unsuited.remove(field);
                    broken.extend(outcome.err().map(|what| format!("{field} in {declared}: {what}")));
                }
            })*
        }
        assert!(broken.is_empty() && unsuited.is_empty(), "{}\n{unsuited:?}", broken.join("\n"));
    }};
}

async fn prepare<DB: sqlx::Database>(db: &TestDb<DB>) {
    if db.server == Server::Postgres {
        db.run("CREATE DOMAIN short AS VARCHAR(3); CREATE DOMAIN shorter AS short").await;
        db.run("CREATE DOMAIN checked AS TEXT CHECK (length(VALUE) <= 3)").await;
    }
}

fn strings(texts: &[&str]) -> Vec<Vec<String>> {
    texts.iter().map(|text| text.split_terminator('|').map(String::from).collect()).collect()
}

fn parsed<T: std::str::FromStr<Err: Debug>>(texts: &[&str]) -> Vec<T> {
    texts.iter().map(|text| text.parse().unwrap()).collect()
}

const TEXTS: [&str; 7] = ["", "007", "1.50", "a ", "A", "😀😀😀😀😀😀😀😀", "1234567 "];

on_each_driver!(
    async fn texts_and_blobs_are_kept_where_nothing_is_found(db: &TestDb<Db>) {
        prepare(db).await;
        holds! { db;
            String = texts(&[&TEXTS[..], &[&"😀".repeat(20_000)]].concat());
            #[column(max_len = 8)] String = texts(&TEXTS);
            #[column(max_len = 8, pad)] String = texts(&["", "007", "😀😀😀😀😀😀😀😀"]);
            #[column(max_len = 8, pad = '*')] String = texts(&TEXTS);
            #[column(max_len = 8, pad = '*', align = "right")] String = texts(&TEXTS);
            #[column(max_len = 8)] Vec<u8> = [vec![], vec![0], vec![b' '], vec![0xFF; 8]];
            i32 = [i32::MIN, 0, i32::MAX];
            i64 = [i64::MIN, 0, i64::MAX];
            f64 = [f64::MIN, 5e-324, 0.1 + 0.2, 1.0];
        }
    }

    async fn coded_values_are_kept_where_nothing_is_found(db: &TestDb<Db>) {
        prepare(db).await;
        let nested = (0..100).fold(serde_json::json!(1), |inner, _| serde_json::json!([inner]));
        holds! { db;
            #[column(codec = "delimited", max_len = 8)] Vec<String> = strings(&["", "007", "a|b ", "😀😀😀😀|😀😀😀"]);
            #[column(codec = "delimited", quote = false, max_len = 8, pad = '*')] Vec<String> = strings(&["", "1234|56 "]);
            #[column(codec = "delimited")] Color = COLORS;
            #[column(codec = "json")] Vec<serde_json::Value> = [vec![], vec![1e16.into(), "é".into()], vec![nested.clone()]];
            #[column(codec = "json")] BTreeMap<String, (i64, u64)> = [BTreeMap::new(), [("zz😀".into(), (i64::MIN, u64::MAX)), ("é ".into(), (0, 1))].into()];
            #[column(codec = "json")] Vec<u128> = [vec![u128::MAX]];
            // MySQL 8.4's JSON makes the last digit a 4.
            #[column(codec = "json")] Vec<f64> = [vec![0.945_270_695_553_922_3]];
            #[column(codec = "json", max_len = 7)] Vec<u8> = [vec![1, 2, 3]];
            #[column(codec = "json", max_len = 8)] f64 = [1.5, 1.0, 1e300];
            #[column(codec = "json", jsonb, max_len = 7)] Vec<u8> = [vec![], vec![1, 2, 3]];
            #[column(codec = "json", max_len = 8, pad)] Vec<u8> = [vec![], vec![1, 2, 33]];
            #[column(codec = "json", max_len = 8, pad = '*')] Vec<u8> = [vec![], vec![1, 2, 33]];
            #[column(codec = "multipart")] MultiPart = [MultiPart::new(), [("zh", "熊 ")].into_iter().collect()];
            #[column(codec = "xml")] Vec<String> = strings(&["", "😀 "]);
            #[column(codec = "bytes", max_items = 4)] Vec<u16> = [vec![], vec![0], vec![0x2020; 4]];
            #[column(codec = "bytes", max_len = 8, pad)] Vec<u8> = [vec![], vec![0; 7]];
            #[column(codec = "bytes", max_len = 8, pad)] String = texts(&["", "a\u{1}", "éééé"]);
            #[column(codec = "bytes")] [u16; 4] = [[0; 4], [0x2020; 4]];
            #[column(codec = "delimited", compress = "gzip")] Vec<String> = strings(&["", "a"]);
            #[column(codec = "flags")] BTreeSet<Color> = [BTreeSet::new(), COLORS.into()];
            #[column(codec = "flags")] Access = [Access::empty(), Access::all()];
        }
    }
);

on_each_database!(
    async fn plain_scalars_are_kept_where_nothing_is_found(db: &TestDb<Db>) {
        prepare(db).await;
        let times = ["1000-01-01T00:00:00", "2024-02-29T12:30:00.123456", "9999-12-31T23:59:59"];
        holds! { db;
            bool = [false, true];
            i8 = [i8::MIN, 0, i8::MAX];
            i16 = [i16::MIN, i16::MAX];
            f32 = [f32::MIN, 1e-45, 0.1, 1.0];
            [u8; 32] = [[0; 32], [b' '; 32]];
            uuid::Uuid = [uuid::Uuid::nil(), uuid::Uuid::max()];
            NaiveDate = parsed(&["1000-01-01", "9999-12-31"]);
            NaiveTime = parsed(&["00:00:00", "23:59:59.999999"]);
            NaiveDateTime = parsed(&times);
            DateTime<Utc> = parsed(&times).into_iter().map(|time: NaiveDateTime| time.and_utc());
            sqlx::types::Json<Vec<String>> = strings(&["", "😀|a "]).into_iter().map(sqlx::types::Json);
        }
    }
);

fn decimals() -> [Decimal; 4] {
    [Decimal::MIN, Decimal::new(19_999, 3), Decimal::new(1, 28), Decimal::MAX]
}

on_postgres!(
    async fn postgres_own_types_are_kept_where_nothing_is_found(db: &TestDb<Db>) {
        prepare(db).await;
        holds! { db;
            Decimal = decimals();
            Vec<Decimal> = [decimals().to_vec()];
            Vec<String> = strings(&["", "a|abcd|abc "]);
            Vec<i32> = [vec![], vec![i32::MIN]];
        }
    }
);

on_mariadb!(
    async fn mariadbs_own_types_are_kept_where_nothing_is_found(db: &TestDb<Db>) {
        holds! { db;
            Decimal = decimals();
            u8 = [0, u8::MAX];
            u32 = [0, u32::MAX];
            u64 = [0, u64::MAX];
        }
    }
);
