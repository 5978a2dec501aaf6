//! Reads the limits that a table's `CHECK`s put on one column, such as `char_length(tags) <= 100`.
//!
//! Only the forms that `create_table` or the database itself writes are recognized. Any other
//! `CHECK` is the user's own rule, and is ignored.

use crate::database::Dialect;
use crate::model::schema::tokens::{Token, tokens};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct CheckBounds {
    /// The limits on the number of characters in a text, or bytes in a blob.
    pub length: LengthRange,
    /// The limits on the number of bytes.
    pub bytes: LengthRange,
    /// The limits on the number of values in an array.
    pub items: LengthRange,
    /// Whether a `CHECK` requires valid JSON.
    pub is_json: bool,
    /// Whether a `CHECK` refuses the NUL character.
    pub has_no_nul: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct LengthRange {
    pub min: usize,
    pub max: Option<usize>,
}

impl CheckBounds {
    /// Adds the limits that this SQL puts on `column`.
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

impl LengthRange {
    /// Narrows the range by the comparison at the start of `tokens`, such as `<= 100`.
    fn narrow(&mut self, tokens: &[Token]) {
        let number = |at: usize| tokens.get(at)?.text.parse::<usize>().ok();
        let (Some(operator), Some(limit)) = (tokens.first(), number(1)) else { return };
        let (min, max) = match operator.text.to_lowercase().as_str() {
            "<=" => (0, Some(limit)),
            "<" => (0, Some(limit.saturating_sub(1))),
            ">=" => (limit, None),
            ">" => (limit.saturating_add(1), None),
            "=" | "==" => (limit, Some(limit)),
            "between" => (limit, number(3)),
            _ => return,
        };
        self.min = self.min.max(min);
        self.max = self.max.into_iter().chain(max).min();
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

/// Removes the casts that PostgreSQL adds when it shows a `CHECK`, as in `length((name)::text)`.
fn without_casts(tokens: Vec<Token>) -> Vec<Token> {
    let mut follows_cast = false;
    let is_kept = |token: &Token| !std::mem::replace(&mut follows_cast, token.is(&["::"]));
    tokens.into_iter().filter(is_kept).filter(|token| !token.is(&["::"])).collect()
}
