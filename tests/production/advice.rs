//! Over a matrix of codecs and column types, no message advises the attribute in use, or an option
//! that its codec refuses.

use std::collections::BTreeSet;

use mpcol::Model;

use crate::harness::{Server, TestDb};
use crate::support::*;

/// Column types, each with a value.
const COLUMNS: [&str; 3] = [
    "TEXT='x'|BLOB=x'1f8b0800ff'|BLOB=x'789cff'|BLOB=x'ff'|INTEGER=1|REAL=1.5|JSON='[1]'|GEOMETRY=x'00'\
     |TEXT CHECK (length(c) <= 3)='x'|TEXT CHECK (json_valid(c))='1'|BLOB CHECK (length(c) <= 3)=x'00'",
    "TEXT='x'|VARCHAR(3)='x'|CHAR(20)='x'|BYTEA='\\x1f8b0800ff'|BIGINT=1|FLOAT8=1.5|JSON='[1]'|JSONB='[1]'\
     |XML='<a/>'|TEXT[]='{a}'|VARCHAR(3)[]='{a}'|CHAR(3)[]='{a}'|FLOAT8[]='{1}'|INET[]='{::1}'|INTERVAL[]='{1 day}'\
     |POINT='(1,2)'|POLYGON='((1,2),(3,4),(5,0))'|UUID=gen_random_uuid()",
    "TEXT='x'|VARCHAR(3)='x'|CHAR(20)='x'|BINARY(20)='x'|VARBINARY(3)='x'|BLOB=x'1f8b0800ff'|BIGINT=1|DOUBLE=1.5\
     |JSON='[1]'|POINT=POINT(1, 2)|GEOMETRY=POINT(1, 2)|DATE='2024-02-29'",
];

/// The options that do not compile beside a codec that takes the database's own type.
const NOT_FOR_NATIVE: &[&str] = &["max_len", "pad", "upgrade_from", "version", "jsonb"];

/// Returns the options that a message advises: what stands in backticks after its last semicolon.
fn advised(message: &str) -> Vec<String> {
    let advice = message.rsplit_once("; ").map_or("", |(_, advice)| advice);
    let quoted = advice.split('`').skip(1).step_by(2);
    quoted.flat_map(|options| options.split(", ")).map(|option| option.replace(' ', "")).collect()
}

macro_rules! matrix {
    ($db:expr; $([$($options:tt)*] $type:ty, not $refused:expr;)*) => {{
        let (mut wrong, mut count) = (BTreeSet::new(), 0);
        for column in $db.pick(COLUMNS).split('|') {
            let (declared, value) = column.rsplit_once('=').unwrap();
            let (name, check) = declared.split_at(declared.find("CHECK").unwrap_or(declared.len()));
            $db.run(&format!("DROP TABLE IF EXISTS t; CREATE TABLE t (c {name} NOT NULL {check}); INSERT INTO t VALUES ({value})")).await;
            $(Box::pin(async {
                #[derive(Model)]
                struct T {
                    #[column($($options)*)]
                    c: $type,
                }
                let in_use = stringify!($($options)*).replace([' ', '\n'], "");
                let read = sqlx::query_as::<_, T>("SELECT * FROM t").persistent(false).fetch_one(&**$db).await;
                let mismatches = T::check_table(&**$db).await.unwrap();
                let messages = mismatches.iter().map(ToString::to_string).chain(read.map(|row| row.c).err().map(|error| error.to_string()));
                for message in messages {
                    count += 1;
                    let refused: &[&str] = $refused;
                    let is_wrong = |option: &String| {
                        in_use.split(',').any(|own| own == option || own == format!("codec=\"{option}\""))
                            || refused.contains(&option.split('=').next().unwrap())
                    };
                    if advised(&message).iter().any(is_wrong) || message.contains("code page") && value.len() > 7 {
                        wrong.insert(format!("{in_use} on {declared}: {message}"));
                    }
                }
            }).await;)*
        }
        assert!(wrong.is_empty() && count > 100, "{count}\n{}", Vec::from_iter(wrong).join("\n"));
    }};
}

on_each_database!(
    async fn every_piece_of_advice_can_be_followed(db: &TestDb<Db>) {
        matrix! { db;
            [codec = "array"] Vec<String>, not NOT_FOR_NATIVE;
            [codec = "array"] Vec<f64>, not NOT_FOR_NATIVE;
            [codec = "vector"] Vec<f32>, not NOT_FOR_NATIVE;
            [codec = "wkb", srid = 0] Vec<Point>, not NOT_FOR_NATIVE;
            [codec = "wkb"] Vec<Point>, not &["jsonb"];
            [codec = "flags"] BTreeSet<Color>, not &["max_len", "pad", "upgrade_from", "compress", "version"];
            [codec = "bytes"] Vec<f64>, not &["jsonb"];
            [codec = "bytes"] [f64; 11], not &["max_len", "jsonb"];
            [codec = "delimited"] Vec<String>, not &["upgrade_from", "version", "jsonb"];
            [codec = "json"] Vec<String>, not &["version"];
            // The advice to compress says to replace `jsonb`.
            [codec = "json", jsonb] Vec<String>, not &["pad"];
            [codec = "json", max_len = 20, pad = '*'] Vec<String>, not &["jsonb"];
            [codec = "json", compress = "gzip"] Vec<String>, not &["jsonb"];
            [codec = "xml"] Vec<String>, not &["upgrade_from", "jsonb"];
            [codec = "msgpack"] Vec<String>, not &["jsonb"];
            [codec = "display"] std::net::IpAddr, not &["min_items", "max_items", "upgrade_from"];
        }
    }

    async fn msgpacks_nil_is_none(db: &TestDb<Db>) {
        #[derive(Debug, PartialEq, Model)]
        struct T {
            #[column(codec = "msgpack")]
            c: Option<Vec<u8>>,
        }
        let nil = if db.server == Server::Postgres { "'\\xc0'" } else { "x'c0'" };
        db.run(&format!("CREATE TABLE t (c BLOB); INSERT INTO t VALUES ({nil})")).await;
        assert_eq!(fetch!(db, "SELECT * FROM t").ok(), Some(vec![T { c: None }]));
    }
);

on_postgres!(
    async fn a_wide_numeric_array_reads_what_was_written(db: &TestDb<Db>) {
        newtype!(Prices(Vec<rust_decimal::Decimal>): codec = "array");
        let prices = Prices(vec!["12.5".parse().unwrap(), rust_decimal::Decimal::MAX]);
        assert_eq!(scalar!(db, Prices, "SELECT $1::numeric(65,30)[]", &prices).unwrap(), prices);
    }
);
