//! What a table's `CHECK`s ask of one column, where they have a form that `create_table` or the
//! database itself writes. Any other is a rule of the user's own.

use crate::database::Dialect;
use crate::model::schema::tokens::{Token, tokens};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bounds {
    /// On the characters of a text, or the bytes of a blob.
    pub length: Range,
    pub bytes: Range,
    /// On the items of an array.
    pub items: Range,
    pub is_json: bool,
    pub has_no_nul: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Range {
    pub least: usize,
    pub most: Option<usize>,
}

impl Bounds {
    /// Takes up the conditions on `column` in a piece of SQL.
    pub(super) fn add(&mut self, dialect: &dyn Dialect, sql: &str, column: &str) {
        let tokens = without_casts(without_computed(tokens(sql)));
        for (index, function) in tokens.iter().enumerate() {
            let [argument, rest @ ..] = &tokens[index + 1..] else { break };
            let is_call = argument.depth > function.depth && !argument.is_string();
            if !is_call || argument.text.to_lowercase() != column.to_lowercase() {
                continue;
            }
            match function.text.to_lowercase().as_str() {
                "length" if dialect.has_length_in_bytes() => self.bytes.narrow(rest),
                "length" | "char_length" | "character_length" => self.length.narrow(rest),
                "octet_length" => self.bytes.narrow(rest),
                "cardinality" => self.items.narrow(rest),
                "json_valid" => self.is_json = true,
                "instr" => {
                    let texts = rest.iter().map(|token| token.text.to_lowercase());
                    self.has_no_nul |= texts.take(5).eq([",", "char", "0", "=", "0"]);
                }
                _ => {}
            }
        }
    }
}

impl Range {
    /// Takes up the comparison with which the tokens begin.
    fn narrow(&mut self, tokens: &[Token]) {
        let number = |at: usize| tokens.get(at)?.text.parse::<usize>().ok();
        let (Some(operator), Some(limit)) = (tokens.first(), number(1)) else { return };
        let (least, most) = match operator.text.to_lowercase().as_str() {
            "<=" => (0, Some(limit)),
            "<" => (0, Some(limit.saturating_sub(1))),
            ">=" => (limit, None),
            ">" => (limit.saturating_add(1), None),
            "=" | "==" => (limit, Some(limit)),
            "between" => (limit, number(3)),
            _ => return,
        };
        self.least = self.least.max(least);
        self.most = self.most.into_iter().chain(most).min();
    }
}

/// Removes the expression of each `AS (…)` and `DEFAULT (…)`, which may look like a condition.
fn without_computed(tokens: Vec<Token>) -> Vec<Token> {
    let mut keyword_depth = None;
    let is_kept = |token: &Token| {
        if keyword_depth.is_some_and(|depth| token.depth > depth) {
            return false;
        }
        keyword_depth = token.is(&["as", "default"]).then_some(token.depth);
        true
    };
    tokens.into_iter().filter(is_kept).collect()
}

/// PostgreSQL shows its conversions: `length((name)::text)`.
fn without_casts(tokens: Vec<Token>) -> Vec<Token> {
    let mut follows_cast = false;
    let is_kept = |token: &Token| !std::mem::replace(&mut follows_cast, token.is(&["::"]));
    tokens.into_iter().filter(is_kept).filter(|token| !token.is(&["::"])).collect()
}
