//! The SQL expressions from which searches are built on MySQL and MariaDB.
//!
//! Every regular expression here must work in PCRE (MariaDB) and in ICU (MySQL), and both on
//! characters and on bytes.

use mpcol_core::pipeline::Align;

use super::MySql;
use crate::database::expressions::{Expressions, SplitOptions, ValueRows, json_array, literal_or};
use crate::sql::{Sql, sql};

/// Marks the end of a value. No stored text contains NUL. The `x` is needed once the text is a JSON
/// string: a mark becomes `x\u0000`, whereas a real backslash before `u0000` is doubled and
/// therefore does not match.
const MARK: &str = "x\0";

fn hex_literal(text: &str) -> String {
    let hex: Vec<_> = text.bytes().map(|byte| format!("{byte:02X}")).collect();
    format!("_utf8mb4 x'{}'", hex.concat())
}

/// A condition that is always true, and that forces a subquery to run for each row. Without it,
/// MariaDB reuses the result for rows that are equal under the column's collation, such as `a` and
/// `A`, and MySQL 8 may run the subquery before it has read the outer row.
const UNCACHED: &str = "RAND() >= 0";

/// Returns a regular expression that matches exactly this text.
fn literal_pattern(text: &str) -> String {
    let pattern = |each: char| match each {
        _ if each.is_ascii() => format!(r"\x{:02X}", u32::from(each)),
        _ => each.into(),
    };
    text.chars().map(pattern).collect()
}

/// Returns a regular expression that matches any one of these characters, at least one of which
/// must be ASCII. A character class would match single bytes of the non-ASCII characters. They are
/// alternatives instead, which are tried only at a non-ASCII position.
fn any_char_pattern(characters: &str) -> String {
    let (ascii, others): (String, String) = characters.chars().partition(char::is_ascii);
    let others: String = others.chars().flat_map(|each| ['|', each]).collect();
    format!(r"(?:[{}]|(?=[^\x00-\x7F])(?:(?!){others}))", literal_pattern(&ascii))
}

/// Returns SQL for `REGEXP_REPLACE`. MariaDB gets the text as bytes, because it takes quadratic
/// time otherwise. MySQL gets characters, because it refuses bytes.
fn regexp_replace(text: &Sql, pattern: &str, replacement: &Sql) -> Sql {
    MySql.text(&sql!(
        "REGEXP_REPLACE(/*M! CAST( */ {text} /*M! AS BINARY) */, {pattern}, {replacement})",
        text,
        pattern = MySql.literal(&format!("(?s-i){pattern}")),
        replacement,
    ))
}

/// Returns SQL for a replacement text in which `#1` means the first capture group. That is written
/// `\1` on MariaDB and `$1` on MySQL.
fn group_replacement(replacement: &str) -> Sql {
    sql!(
        "/*M! {mariadb} */ /*!80000 {mysql} */",
        mariadb = MySql.literal(&replacement.replace('#', "\\")),
        mysql = MySql.literal(&replacement.replace('#', "$")),
    )
}

/// Returns a regular expression for one field and the separator after it. Its three groups are the
/// opening quote, the text inside the quotes, and a value without quotes.
fn field_pattern(options: SplitOptions) -> String {
    let sep = literal_pattern(&options.sep.to_string());
    let spaces =
        if options.trim { any_char_pattern(&options.spaces()) + "*+" } else { String::new() };
    let bare = match options.sep.is_ascii() {
        true if options.trim => format!(r"(?:(?:(?!{sep})[!-~])++|{spaces}[^{sep}])*+"),
        true => format!("[^{sep}]*+"),
        false => format!("(?:{spaces}(?!{sep}).)*+"),
    };
    let quote = if options.quote { "\"" } else { "(?!)" };
    let field =
        format!(r#"{spaces}(?:({quote})((?:[^"]++|"")*+)"{spaces}{sep}|({bare}){spaces}{sep})"#);
    if options.skip_empty { format!(r"(?:{spaces}{sep})*+(?:{field}|\z)") } else { field }
}

/// Returns a table with one row for each item of a JSON array, in the columns `place` and `field`.
fn json_table(json: &Sql, more_columns: &'static str) -> Sql {
    sql!(
        "JSON_TABLE({json}, '$[*]' COLUMNS (place FOR ORDINALITY, \
         field LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin PATH '$'{more}))",
        json,
        more = sql!(more_columns),
    )
}

impl Expressions for MySql {
    fn text(&self, column: &Sql) -> Sql {
        sql!("(CONVERT({column} USING utf8mb4) COLLATE utf8mb4_bin)", column)
    }

    fn character(&self, character: char) -> Sql {
        Sql::trusted(hex_literal(&character.to_string()))
    }

    fn literal(&self, text: &str) -> Sql {
        literal_or(text, || hex_literal(text))
    }

    fn length(&self, text: &Sql) -> Sql {
        sql!("CHAR_LENGTH({text})", text)
    }

    /// MariaDB's `REPLACE` moves the rest of the text at each match unless `from` and `to` have
    /// equal lengths, so MariaDB otherwise gets `REGEXP_REPLACE`. MySQL always gets `REPLACE`,
    /// which is linear there, whereas its regular expressions have a time limit.
    fn replace(&self, text: &Sql, from: &str, to: &str) -> Sql {
        let pattern = self.literal(&literal_pattern(from));
        let is_same_length = from.len() == to.len();
        self.text(&sql!(
            if is_same_length {
                "REPLACE({text}, {from}, {to})"
            } else {
                "/*M! REGEXP_REPLACE(CAST( */ /*!80000 REPLACE( */ {text} \
                 /*M! AS BINARY), {pattern} */ /*!80000 , {from} */, {to})"
            },
            text,
            pattern,
            from = self.literal(from),
            to = self.literal(to),
        ))
    }

    fn strip(&self, text: &Sql, characters: &str, align: Align) -> Sql {
        let any = any_char_pattern(characters);
        let run = if align == Align::Left { format!(r"{any}++\z") } else { format!(r"\A{any}++") };
        regexp_replace(text, &run, &sql!("''"))
    }

    fn strip_both(&self, text: &Sql, characters: &str) -> Sql {
        regexp_replace(
            text,
            &format!(r"\A{0}++|{0}++\z", any_char_pattern(characters)),
            &sql!("''"),
        )
    }

    fn concat(&self, texts: &[&Sql]) -> Sql {
        sql!("CONCAT({texts})", texts = Sql::join(texts, ", "))
    }

    fn trim(&self, text: &Sql, fill: &Sql, align: Align) -> Sql {
        match align {
            Align::Left => sql!("TRIM(TRAILING {fill} FROM {text})", text, fill),
            Align::Right => sql!("TRIM(LEADING {fill} FROM {text})", text, fill),
        }
    }

    fn divide(&self, dividend: &Sql, divisor: usize) -> Sql {
        sql!("({dividend}) DIV {divisor}", dividend, divisor)
    }

    fn to_bigint(&self, number: &Sql) -> Sql {
        sql!("CAST({number} AS SIGNED)", number)
    }

    /// The first comparison can use an index. Even `utf8mb4_bin` ignores trailing spaces, so the
    /// lengths are compared too.
    fn text_equals(&self, column: &Sql, value: &Sql) -> Sql {
        sql!(
            "{column} = {value} AND CHAR_LENGTH({column}) = CHAR_LENGTH({value})",
            column,
            value = self.text(value),
        )
    }

    fn text_in(&self, column: &Sql, values: &[Sql]) -> Sql {
        sql!(
            "{column} IN ({texts}) AND CAST({text} AS BINARY) IN ({values})",
            column,
            text = self.text(column),
            texts = Sql::join_all(values.iter().map(|value| self.text(value)), ", "),
            values = Sql::join_all(values.iter().cloned(), ", "),
        )
    }

    /// The texts are compared first, without white space. That comparison also works for JSON that
    /// is nested too deeply for MariaDB's parser.
    fn json_equals(&self, _: &Sql, text: &Sql, json: &Sql, compare_digits: bool) -> Sql {
        let compact =
            regexp_replace(text, r#"("(?:[^"\\]++|\\.)*+")|[\t\n\r ]++"#, &group_replacement("#1"));
        sql!(
            if compare_digits {
                "({same_text})"
            } else {
                "({same_text} OR CASE WHEN JSON_VALID({text}) THEN \
                 /*M! JSON_EQUALS( */ /*!80000 (CAST( */ {text} /*M! , */ /*!80000 AS JSON) = CAST( */ \
                 {json} /*!80000 AS JSON) */) END)"
            },
            same_text = sql!("CAST({compact} AS BINARY) = CAST({json} AS BINARY)", compact, json),
            text,
            json = self.text(json),
        )
    }

    fn length_without_zeros(&self, column: &Sql) -> Sql {
        sql!("LENGTH(TRIM(TRAILING x'00' FROM {column}))", column)
    }

    /// Turns the record into a JSON array for `JSON_TABLE`, because a derived table cannot refer to
    /// the outer query's column. Each field gets a prefix: `".` if it was quoted, and `.` if it was
    /// not. With the separator `;`, and with `|` for a [`MARK`]:
    ///
    /// ```text
    /// the record           a;"b;c";
    /// add a separator      a;"b;c";;
    /// REGEXP_REPLACE       .a|".b;c|.|
    /// as a JSON array      [".a", "\".b;c", ".", ""]
    /// the values           a     b;c     (empty)
    /// ```
    ///
    /// The array's last string has no prefix, so the `WHERE` condition drops it.
    fn record_values(&self, text: &Sql, options: SplitOptions) -> ValueRows {
        let terminated = self.concat(&[text, &self.character(options.sep)]);
        let marked = regexp_replace(
            &terminated,
            &field_pattern(options),
            &group_replacement(&format!("#1.#2#3{MARK}")),
        );
        let strings = self.replace(&sql!("JSON_QUOTE({marked})", marked), r"x\u0000", r#"",    ""#);
        let table = json_table(&self.concat(&[&sql!("'['"), &strings, &sql!("']'")]), "");
        ValueRows {
            from: sql!(
                "{table} AS mpcol_item WHERE LENGTH(mpcol_item.field) > {min_len} AND {uncached}",
                table,
                uncached = sql!(UNCACHED),
                min_len = usize::from(options.skip_empty)
            ),
            value: sql!(
                r#"IF(ASCII(mpcol_item.field) = 34, REPLACE(SUBSTR(mpcol_item.field, 3), '""', '"'), SUBSTR(mpcol_item.field, 2))"#
            ),
            is_null: sql!("LENGTH(mpcol_item.field) = 1"),
            position: sql!("mpcol_item.place"),
        }
    }

    fn json_values(&self, text: &Sql) -> ValueRows {
        let table = json_table(text, ", whole JSON PATH '$'");
        ValueRows {
            from: sql!("{table} AS mpcol_item WHERE {uncached}", table, uncached = sql!(UNCACHED)),
            value: sql!(
                "COALESCE(mpcol_item.field, {whole}, 'null')",
                whole = self.text(&sql!("mpcol_item.whole"))
            ),
            is_null: sql!(
                "COALESCE({whole}, 'null') = 'null'",
                whole = self.text(&sql!("mpcol_item.whole"))
            ),
            position: sql!("mpcol_item.place"),
        }
    }

    /// In a semijoin, MySQL 8 may read a `JSON_TABLE` before the row that the table is made from.
    fn exists(&self, from: &Sql) -> Sql {
        sql!("EXISTS (SELECT /*+ NO_SEMIJOIN() */ 1 FROM {from})", from)
    }

    fn json_length(&self, text: &Sql) -> Sql {
        sql!("JSON_LENGTH({text})", text)
    }

    /// `IF` stops the subquery from becoming a join, which would be built again for each row.
    fn is_in_list(&self, text: &Sql, texts: &[String]) -> Sql {
        if let [only] = texts {
            return sql!(
                "CAST({text} AS BINARY) = CAST({only} AS BINARY)",
                text,
                only = Sql::bound(only)
            );
        }
        sql!(
            "IF({found} IN (SELECT {wanted} FROM {table} AS mpcol_wanted), 1, 0) = 1",
            found = self.distinct_key(text),
            wanted = self.distinct_key(&sql!("mpcol_wanted.field")),
            table = json_table(&self.text(&json_array(texts)), ""),
        )
    }

    /// Uses a hash, because a long text cannot be a key and a collation ignores trailing spaces.
    fn distinct_key(&self, text: &Sql) -> Sql {
        sql!("CAST(UNHEX(SHA2({text}, 256)) AS BINARY(32))", text)
    }

    /// The function is first created under a trial name, because even `OR REPLACE` drops the old
    /// function before the server has finished its checks. MySQL has no `OR REPLACE` for functions.
    fn part_function(&self, body: &Sql) -> Option<Vec<Sql>> {
        let replace = |name: Sql| {
            [
                sql!("/*M! DO 0 */ /*!80000 DROP FUNCTION IF EXISTS {name} */", name),
                sql!(
                    "CREATE /*M! OR REPLACE */ FUNCTION {name}(parts LONGTEXT CHARACTER SET utf8mb4, part_key TEXT CHARACTER SET utf8mb4) \
                     RETURNS LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DETERMINISTIC NO SQL RETURN {body}",
                    name,
                    body,
                ),
            ]
        };
        let mut statements = Vec::from(replace(sql!("mpcol_part_trial")));
        statements.push(sql!("DROP FUNCTION IF EXISTS mpcol_part_trial"));
        statements.extend(replace(sql!("mpcol_part")));
        Some(statements)
    }
}
