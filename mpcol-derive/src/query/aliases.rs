//! Finds sqlx's type overrides, such as `AS "tags!: Tags"`, in a query's text.
//!
//! The macro does not know the dialect, so this module does not parse the SQL. It splits the text
//! into tokens, and looks for a quoted token of the form `column: Type` in the position of an
//! alias.
//!
//! # Example
//!
//! ```text
//! SELECT id AS "id!",            -- an alias, but it has no type
//!        tags AS "tags!: Tags",  -- an override
//!        max(n) `n: _`           -- an override in MySQL's quotes, without AS
//! FROM post
//! WHERE title = "a: b"           -- a string, because an alias cannot follow `=`
//! ```
//!
//! For this query, [`type_overrides`] returns `[("tags", "Tags"), ("n", "_")]`.

/// Returns the column and the type of each override, in order.
pub fn type_overrides(sql: &str) -> Vec<(&str, &str)> {
    let mut overrides = Vec::new();
    let mut previous = "";
    let mut rest = sql.trim_start();
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_len(rest));
        rest = after.trim_start();
        if token.starts_with("--") || token.starts_with("/*") {
            continue;
        }
        if can_be_alias(token, previous) {
            overrides.extend(token.get(1..token.len() - 1).and_then(split_override));
        }
        previous = token;
    }
    overrides
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Returns the length of the comment, quoted text, word or character that `sql` begins with.
fn token_len(sql: &str) -> usize {
    let end_of = |start: usize, end: &str| {
        sql[start..].find(end).map_or(sql.len(), |found| start + found + end.len())
    };
    match sql.chars().next().unwrap_or_default() {
        '-' if sql.starts_with("--") => end_of(2, "\n"),
        '/' if sql.starts_with("/*") => end_of(2, "*/"),
        '"' => end_of(1, "\""),
        '`' => end_of(1, "`"),
        '[' if sql[1..].starts_with(char::is_alphabetic) => end_of(1, "]"),
        '\'' => {
            // A backslash escapes a quote only in some dialects. `\'` counts as an escape if a word
            // follows directly, as in `'it\'s'`.
            let mut end = end_of(1, "'");
            while sql[..end].ends_with("\\'") && sql[end..].starts_with(is_word_character) {
                end = end_of(end, "'");
            }
            end
        }
        first if is_word_character(first) => {
            sql.find(|character| !is_word_character(character)).unwrap_or(sql.len())
        }
        first => first.len_utf8(),
    }
}

/// Returns whether a token is quoted, and appears in the position of an alias and not of a string
/// value.
fn can_be_alias(token: &str, previous: &str) -> bool {
    const BEFORE_A_VALUE: [&str; 6] = ["select", "like", "when", "then", "else", "between"];
    let follows_a_value = previous
        .ends_with(|last| is_word_character(last) || ")]'\"`?".contains(last))
        && !BEFORE_A_VALUE.iter().any(|word| previous.eq_ignore_ascii_case(word));
    match token.chars().next() {
        Some('"' | '`') => follows_a_value,
        Some('\'' | '[') => previous.eq_ignore_ascii_case("as"),
        _ => false,
    }
}

/// Splits an alias such as `tags!: Tags` into the column `tags` and the type `Tags`.
fn split_override(alias: &str) -> Option<(&str, &str)> {
    let (column, ty) = alias.split_once(':')?;
    let column = column.trim_end().trim_end_matches(['!', '?']);
    (!column.is_empty() && column.chars().all(is_word_character)).then(|| (column, ty.trim()))
}

#[cfg(test)]
mod tests {
    use super::type_overrides;

    #[test]
    fn overrides_are_found_in_every_dialect_and_nowhere_else() {
        let cases: &[(&str, &[(&str, &str)])] = &[
            (r#"SELECT a AS "a: _", b "b!: Vec<u8>" FROM t"#, &[("a", "_"), ("b", "Vec<u8>")]),
            ("SELECT max(a) `a?: crate::A`, b as 'b:B'", &[("a", "crate::A"), ("b", "B")]),
            ("SELECT a AS [a: A], b[1] AS \"é: _\"", &[("a", "A"), ("é", "_")]),
            (r#"SELECT a AS "a!", b AS "b?" FROM t"#, &[]),
            (r#"SELECT 'a: A', "b: B" WHERE c = "c: C" OR d LIKE "d: D""#, &[]),
            ("SELECT a -- AS \"a: A\"\n, b /* AS \"b: B\" */ AS \"b: _\"", &[("b", "_")]),
            (
                r#"SELECT '--"' AS "a: A", 'it\'s' AS "b: B", '\' AS "c: C""#,
                &[("a", "A"), ("b", "B"), ("c", "C")],
            ),
            (r#"SELECT 'it''s "a: A"', $1::text AS "b: B""#, &[("b", "B")]),
            (r#"SELECT a AS ""#, &[]),
            ("SELECT a AS \"é", &[]),
        ];
        for (sql, expected) in cases {
            assert_eq!(type_overrides(sql), *expected, "{sql}");
        }
    }
}
