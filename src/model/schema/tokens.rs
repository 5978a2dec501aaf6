//! Splits SQL into tokens. It knows only enough SQL for column definitions, `CHECK`s and triggers.

/// A word, a name, a string or an operator. Parentheses are not tokens: they only change `depth`.
#[derive(Clone, Debug)]
pub(super) struct Token {
    /// The token's text, without quotes.
    pub text: String,
    /// The quote character around the token, if it was quoted.
    pub quote: Option<char>,
    /// The byte offset at which the token begins.
    pub offset: usize,
    /// The number of pairs of parentheses around the token.
    pub depth: usize,
}

impl Token {
    /// Returns whether the token is one of these keywords, functions or operators, in any letter
    /// case.
    pub(super) fn is(&self, words: &[&str]) -> bool {
        self.quote.is_none() && words.iter().any(|word| self.text.eq_ignore_ascii_case(word))
    }

    pub(super) fn is_string(&self) -> bool {
        self.quote == Some('\'')
    }
}

pub(super) fn tokens(sql: &str) -> Vec<Token> {
    let is_word = |each: char| each.is_alphanumeric() || each == '_' || each == '$';
    let is_operator = |each: char| "<>=!:".contains(each);
    let mut tokens = Vec::new();
    let mut depth = 0_usize;
    let mut rest = sql.trim_start();
    while let Some(first) = rest.chars().next() {
        let offset = sql.len() - rest.len();
        let mut push = |text, quote| tokens.push(Token { text, quote, offset, depth });
        let after = |end: &str| rest.split_once(end).map_or("", |(_, after)| after);
        rest = match first {
            '-' if rest.starts_with("--") => after("\n"),
            '/' if rest.starts_with("/*") => after("*/"),
            '(' | ')' => {
                depth = if first == '(' { depth + 1 } else { depth.saturating_sub(1) };
                &rest[1..]
            }
            '"' | '\'' | '`' => {
                let (text, after) = quoted(&rest[1..], first);
                push(text, Some(first));
                after
            }
            _ => {
                let run = [is_word, is_operator].into_iter().find(|is| is(first));
                let length = run
                    .map_or(first.len_utf8(), |is| rest.len() - rest.trim_start_matches(is).len());
                push(rest[..length].into(), None);
                &rest[length..]
            }
        }
        .trim_start();
    }
    tokens
}

/// Reads up to the closing quote, and returns the unescaped text and the SQL after it. A doubled
/// quote is an escaped quote.
fn quoted(mut rest: &str, quote: char) -> (String, &str) {
    let mut text = String::new();
    loop {
        let (piece, after) = rest.split_once(quote).unwrap_or((rest, ""));
        text.push_str(piece);
        let Some(after) = after.strip_prefix(quote) else { return (text, after) };
        text.push(quote);
        rest = after;
    }
}
