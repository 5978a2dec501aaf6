//! Reads what can change the effect of a write on a table: triggers, rules, views and the storage
//! engine.

use super::tokens::{Token, tokens};
use crate::Driver;

/// The rows of [`Tables::write_rules`](crate::database::tables::Tables::write_rules), grouped by
/// kind.
#[derive(Default)]
pub(crate) struct WriteRules {
    /// The row triggers on `INSERT` and `UPDATE`, and the rules that replace those statements.
    pub triggers: Vec<Trigger>,
    /// The storage engine, if it has no transactions.
    pub engine: Option<String>,
    /// Whether the table is a view whose rows `FOR UPDATE` may not lock.
    pub is_complex_view: bool,
    /// Whether other tables inherit from the table.
    has_children: bool,
    /// SQLite's `CREATE TABLE` statement.
    definition: Vec<Token>,
}

pub(crate) struct Trigger {
    /// The name for messages, such as "the trigger audit".
    pub name: String,
    /// The words that say when the trigger fires.
    header: Vec<Token>,
    pub(super) body: Vec<Token>,
}

impl WriteRules {
    pub(crate) async fn read<DB: Driver>(
        connection: &mut DB::Connection,
        table: &str,
    ) -> sqlx::Result<Self> {
        let query = DB::dialect(connection)?.write_rules(table);
        let rows = query.fetch::<DB, 4>(connection).await?;
        Ok(Self::of(rows.into_iter().map(|row| row.map(Option::unwrap_or_default))))
    }

    pub(super) fn of(rows: impl Iterator<Item = [String; 4]>) -> Self {
        let mut rules = Self::default();
        for [kind, name, header, source] in rows {
            match kind.as_str() {
                "trigger" | "rule" => {
                    let trigger = Trigger::new(format!("the {kind} {name}"), &header, &source);
                    rules
                        .triggers
                        .extend(trigger.header_has(&["insert", "update"]).then_some(trigger));
                }
                "engine" if !name.is_empty() => rules.engine = Some(name),
                "complex view" => rules.is_complex_view = true,
                "parent" => rules.has_children = true,
                "table" => rules.definition = tokens(&source),
                _ => {}
            }
        }
        rules
    }

    /// Returns whether an inserted row may be stored in another table, and so not be counted.
    pub(crate) fn redirects_inserts(&self) -> bool {
        let mut on_insert = self.triggers.iter().filter(|trigger| trigger.header_has(&["insert"]));
        on_insert.any(|trigger| {
            trigger.header_has(&["instead"]) || (self.has_children && trigger.is_before())
        })
    }

    /// Returns whether a constraint of the table declares `ON CONFLICT` with this action.
    pub(crate) fn on_conflict(&self, action: &str) -> bool {
        has_words(&self.definition, &["on", "conflict", action])
    }
}

impl Trigger {
    /// Parses a trigger. On SQLite, `header` and `source` are both the whole `CREATE TRIGGER`
    /// statement.
    fn new(name: String, header: &str, source: &str) -> Self {
        let header = tokens(header).into_iter().take_while(|token| !token.is(&["on"])).collect();
        let mut body = tokens(source);
        if body.first().is_some_and(|token| token.is(&["create"])) {
            let begin = body.iter().position(|token| token.is(&["begin"]));
            body.drain(..begin.unwrap_or_default());
        }
        Self { name, header, body }
    }

    /// Returns whether the header has one of these words, such as `after` or `update`.
    pub(super) fn header_has(&self, words: &[&str]) -> bool {
        self.header.iter().any(|token| token.is(words))
    }

    pub(super) fn is_before(&self) -> bool {
        !self.header_has(&["after", "instead"])
    }
}

/// Returns whether these keywords follow one another somewhere in the tokens.
pub(super) fn has_words(tokens: &[Token], words: &[&str]) -> bool {
    let mut runs = tokens.windows(words.len());
    runs.any(|run| run.iter().zip(words).all(|(token, word)| token.is(&[word])))
}
