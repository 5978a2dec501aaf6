//! Searches under `codec = "multipart"`.
//!
//! A row is either in the tagged form, `<en>bear</en>`, or in the older colon form, `en::bear::`.

use mpcol_core::codec::multipart::{UNESCAPES, is_key};
use sqlx::{Acquire, AssertSqlSafe, SqlSafeStr};

use super::ability::{Comparable, HasParts, has_format};
use super::column::SearchColumn;
use super::plain::WholeValueFormat;
use crate::Driver;
use crate::codec::MultiPartCodec;
use crate::database::Dialect;
use crate::database::expressions::SplitOptions;
use crate::sql::{Sql, sql};

/// A tag that appears in no value. It is searched for instead of a key that the format does not
/// allow, because the key `/en` would otherwise find a closing tag.
const NO_TAG: &str = "<>";

/// Replacements that rewrite the colon form so that `>` ends each key and each text, and appears
/// nowhere else. For example, `en::a>b::` becomes `en>a<gb>`.
const BEFORE_SPLIT: [(&str, &str); 4] = [("<", "<l"), (">", "<g"), ("\\:", "<c"), ("::", ">")];
/// Replacements that restore one key or text after the split at `>`.
const AFTER_SPLIT: [(&str, &str); 3] = [("<c", ":"), ("<g", ">"), ("<l", "<")];

has_format!(MultiPartCodec => WholeValueFormat);

impl<V> Comparable<V> for MultiPartCodec {}

impl HasParts for MultiPartCodec {}

/// Returns SQL for the text under `key`. With `or_first`, a missing key selects the first text.
pub(super) fn part(column: &SearchColumn<'_>, key: &str, or_first: bool) -> Sql {
    let tag = if is_key(key) { format!("<{key}>") } else { NO_TAG.into() };
    select_part(column.dialect, &column.text(), &Sql::bound(tag), or_first)
}

fn select_part(dialect: &dyn Dialect, text: &Sql, tag: &Sql, or_first: bool) -> Sql {
    sql!(
        "CASE WHEN substr({text}, 1, 1) = '<' THEN {tagged} WHEN length({text}) > 0 THEN {older} END",
        text,
        tagged = select_from_tagged(dialect, text, tag, or_first),
        older = select_from_colons(dialect, text, tag, or_first),
    )
}

fn replace_each(dialect: &dyn Dialect, text: &Sql, pairs: &[(&str, &str)]) -> Sql {
    pairs.iter().fold(text.clone(), |text, (from, to)| dialect.replace(&text, from, to))
}

/// Returns SQL that selects a text from the colon form. In `en::bear::fr::ours::` the keys are at
/// the odd positions, and each key's text is at the next position.
fn select_from_colons(dialect: &dyn Dialect, text: &Sql, tag: &Sql, or_first: bool) -> Sql {
    let rows = dialect
        .record_values(&replace_each(dialect, text, &BEFORE_SPLIT), SplitOptions::plain('>'));
    let value = replace_each(dialect, &rows.value, &AFTER_SPLIT);
    let found = sql!(
        "(SELECT min({position}) FROM {from} AND {position} % 2 = 1 AND length({value}) > 0 AND {tagged} = {tag})",
        position = rows.position,
        from = rows.from,
        tagged = dialect.concat(&[&sql!("'<'"), &value, &sql!("'>'")]),
        value = rows.value,
        tag,
    );
    sql!(
        "(SELECT {value} FROM {from} AND {position} = COALESCE({found}, {otherwise}) + 1)",
        value,
        from = rows.from,
        position = rows.position,
        found,
        otherwise = sql!(if or_first { "1" } else { "NULL" }),
    )
}

/// Returns SQL that selects a text from the tagged form. Stored texts contain no `<` or `>`, so a
/// text runs from the end of its tag to the next `<`.
fn select_from_tagged(dialect: &dyn Dialect, text: &Sql, tag: &Sql, or_first: bool) -> Sql {
    let find =
        |text: &Sql, needle: &Sql| sql!("NULLIF({at}, 0)", at = dialect.position(text, needle));
    let start = find(text, tag);
    let from_tag = sql!(
        if or_first { "substr({text}, COALESCE({start}, 1))" } else { "substr({text}, {start})" },
        text,
        start
    );
    let from_text =
        sql!("substr({from_tag}, {end} + 1)", from_tag, end = find(&from_tag, &sql!("'>'")));
    let escaped =
        sql!("substr({from_text}, 1, {end} - 1)", from_text, end = find(&from_text, &sql!("'<'")));
    replace_each(dialect, &escaped, &UNESCAPES)
}

/// Creates the SQL function `mpcol_part(text, key)`, which works like
/// [`part_or_first`](crate::Field::part_or_first) in hand-written SQL and stored procedures.
///
/// This works on PostgreSQL and MySQL, and it is safe to call more than once. On SQLite, which has
/// no stored functions, it returns an error.
///
/// On MySQL, it first creates and drops a function `mpcol_part_trial`. If the server refuses that,
/// the existing `mpcol_part` stays in place.
#[expect(clippy::manual_async_fn, reason = "an `async fn` would not be `Send` in `tokio::spawn`")]
pub fn create_part_function<'c, A>(db: A) -> impl Future<Output = sqlx::Result<()>> + Send
where
    A: Acquire<'c, Database: Driver> + Send,
{
    async move {
        let mut connection = db.acquire().await?;
        let dialect = A::Database::dialect(&connection)?;
        let statements = dialect.part_function(&function_body(dialect)).ok_or_else(|| {
            let message = format!(
                "{} has no stored functions; use `part_or_first` in a query",
                dialect.name()
            );
            sqlx::Error::InvalidArgument(message)
        })?;
        for statement in statements {
            let (text, _) = statement.into_statement::<A::Database>(dialect)?;
            A::Database::execute_unprepared(&mut connection, AssertSqlSafe(text).into_sql_str())
                .await?;
        }
        Ok(())
    }
}

fn function_body(dialect: &dyn Dialect) -> Sql {
    let key = dialect.text(&sql!("part_key"));
    let tag = sql!(
        "CASE WHEN {slash} <> 1 AND {bracket} = 0 THEN {tag} ELSE {no_tag} END",
        slash = dialect.position(&key, &sql!("'/'")),
        bracket = dialect.position(&key, &sql!("'>'")),
        tag = dialect.concat(&[&sql!("'<'"), &key, &sql!("'>'")]),
        no_tag = Sql::trusted(format!("'{NO_TAG}'")),
    );
    select_part(dialect, &dialect.text(&sql!("parts")), &tag, true)
}
