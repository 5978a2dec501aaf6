//! Finds the table settings under which a write cannot tell whether it stored its row, or cannot be
//! undone.
//!
//! A trigger that only skips a row or fails is not reported, because the write then returns an
//! error and changes nothing. A trigger is judged by its own source, not by the functions it calls.

use crate::database::statements::split_schema;
use crate::model::Table;
use crate::model::schema::tokens::Token;
use crate::model::schema::write_rules::{Trigger, WriteRules, has_words};

pub(super) fn mismatches(table: Table, rules: &WriteRules) -> Vec<String> {
    let mut mismatches = Vec::new();
    mismatches.extend(rules.engine.as_ref().map(|engine| {
        format!(
            "the engine {engine} has no transactions and cannot lock a row, so `modify` may lose a \
             concurrent change and a failed batch is not undone; convert the table to ENGINE=InnoDB"
        )
    }));
    if rules.is_complex_view && table.columns.iter().any(|column| column.primary_key) {
        mismatches.push(
            "this is a view whose rows may not be locked, so `modify` may lose a concurrent \
             change; write to the table under the view"
                .into(),
        );
    }
    for (action, effect) in [
        ("replace", "a write deletes the row that it clashes with"),
        ("rollback", "a failed write undoes the caller's whole transaction"),
    ] {
        mismatches.extend(rules.on_conflict(action).then(|| {
            let action = action.to_uppercase();
            format!("the table says ON CONFLICT {action}, so {effect}; remove that clause")
        }));
    }
    let codec_columns: Vec<_> = (table.columns.iter())
        .filter(|column| column.codec().is_some() && !column.generated)
        .map(|column| column.name)
        .collect();
    let name = split_schema(table.name).1;
    mismatches.extend(rules.triggers.iter().filter_map(|trigger| {
        Some(format!("{} {}", trigger.name, hazard(trigger, rules, name, &codec_columns)?))
    }));
    mismatches
}

/// Describes how the trigger can make a write's result untrue, and the remedy.
fn hazard(trigger: &Trigger, rules: &WriteRules, table: &str, columns: &[&str]) -> Option<String> {
    let body_has = |words: &[&str]| has_words(&trigger.body, words);
    let may_skip =
        trigger.is_before() && (body_has(&["return", "null"]) || body_has(&["raise", "ignore"]));
    let may_keep_work = body_has(&["raise", "fail"]) || body_has(&["or", "fail"]);
    let writes_first = rules.triggers.iter().any(|each| each.is_before() && may_write(each));
    let message = if trigger.header_has(&["instead"]) {
        "takes the place of the write, so mpcol cannot tell whether a row is stored; write to the \
         table that stores the rows"
    } else if may_skip && writes_first {
        "may skip the row after a trigger has written elsewhere, so the result of a write does not \
         say what was stored; write to the table that stores the rows, or raise an error instead"
    } else if body_has(&["raise", "rollback"]) || body_has(&["or", "rollback"]) {
        "uses ROLLBACK, so a failed write undoes the caller's whole transaction; use ABORT"
    } else if may_keep_work && (writes_first || !trigger.is_before()) {
        "uses FAIL, so a failed write of one row is not undone; use ABORT"
    } else if trigger.is_before()
        && !trigger.header_has(&["delete"])
        && body_has(&["return", "old"])
    {
        "may return the old row, so an update is counted but not stored; raise an error instead"
    } else if deletes_own_row(trigger, table) {
        "may delete the row that was written; write to the table that keeps the rows"
    } else {
        let column = columns.iter().find(|column| sets_column(trigger, table, column))?;
        return Some(format!(
            "sets the column {column}, so the value that is stored may not be the value that was \
             written; mark the field `generated`, or make that change in Rust"
        ));
    };
    Some(message.into())
}

/// Returns whether the trigger's body may write to any table.
fn may_write(trigger: &Trigger) -> bool {
    let keywords = ["insert", "update", "delete", "merge", "execute", "call"];
    trigger.body.iter().any(|token| token.is(&keywords))
        || has_words(&trigger.body, &["replace", "into"])
}

fn is_name(token: &Token, name: &str) -> bool {
    !token.is_string() && token.text.eq_ignore_ascii_case(name)
}

/// Finds each statement in the trigger that has `keyword` and then the table's name, and returns
/// its tokens from that name on.
fn statements_on<'a>(
    trigger: &'a Trigger,
    keyword: &str,
    table: &str,
) -> impl Iterator<Item = &'a [Token]> {
    trigger.body.split(|token| token.is(&[";"])).filter_map(move |statement| {
        let start = statement.iter().position(|token| token.is(&[keyword]))?;
        let mut target = statement[start..].iter().take_while(|token| !token.is(&["set", "where"]));
        Some(&statement[start + target.position(|token| is_name(token, table))?..])
    })
}

fn deletes_own_row(trigger: &Trigger, table: &str) -> bool {
    trigger.header_has(&["after"])
        && statements_on(trigger, "delete", table).any(|rest| has_words(rest, &["=", "new", "."]))
}

fn sets_column(trigger: &Trigger, table: &str, column: &str) -> bool {
    let is_assignment =
        |name: &Token, operator: &Token| is_name(name, column) && operator.is(&["=", ":="]);
    let sets_new_row = trigger.body.windows(5).any(|run| {
        run[0].is(&[";", ",", "begin", "then", "else", "set"])
            && has_words(&run[1..3], &["new", "."])
            && is_assignment(&run[3], &run[4])
    });
    let updates_table = statements_on(trigger, "update", table).any(|rest| {
        let assignments = rest.split(|token| token.is(&["where"])).next().unwrap_or_default();
        assignments
            .windows(3)
            .any(|run| run[0].is(&["set", ","]) && is_assignment(&run[1], &run[2]))
    });
    sets_new_row || updates_table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_trigger_that_can_falsify_a_result_is_reported() {
        let cases = [
            ("before update", "BEGIN NEW.changed_at := now(); RETURN NEW; END", ""),
            (
                "before update",
                "BEGIN IF NEW.tags = OLD.tags THEN RETURN NULL; END IF; RETURN NEW; END",
                "",
            ),
            (
                "before update delete",
                "BEGIN IF TG_OP = 'DELETE' THEN RETURN OLD; END IF; RETURN NEW; END",
                "",
            ),
            ("before insert", "BEGIN INSERT INTO log VALUES ('return null'); RETURN NEW; END", ""),
            ("before insert", "SELECT RAISE(FAIL, 'no')", ""),
            ("after insert", "BEGIN INSERT INTO log VALUES (NEW.tags); RETURN NULL; END", ""),
            ("after insert", "DELETE FROM post WHERE id < NEW.id - 100", ""),
            ("after update", "UPDATE post SET n = n + 1 WHERE tags = NEW.tags", ""),
            ("after update", "UPDATE search SET tags = NEW.tags", ""),
            (
                "before insert",
                "BEGIN INSERT INTO other VALUES (NEW.*); RETURN NULL; END",
                "may skip",
            ),
            ("before update", "BEGIN RETURN OLD; END", "old row"),
            ("before update", "SET NEW.n = 1, NEW.`tags` = OLD.tags", "sets the column tags"),
            (
                "after insert",
                "UPDATE \"post\" SET tags = '' WHERE id = NEW.id",
                "sets the column tags",
            ),
            ("after insert", "DELETE FROM main.post WHERE id = NEW.id", "may delete"),
            ("after insert", "SELECT RAISE(FAIL, 'no')", "uses FAIL"),
            ("before insert", "SELECT RAISE(ROLLBACK, 'no')", "uses ROLLBACK"),
            ("instead update", "", "takes the place"),
        ];
        for (header, body, expected) in cases {
            let rules =
                WriteRules::of([["trigger", "t", header, body].map(String::from)].into_iter());
            let found = hazard(&rules.triggers[0], &rules, "post", &["tags"]).unwrap_or_default();
            assert!(
                found.contains(expected) && found.is_empty() == expected.is_empty(),
                "{body}: {found}"
            );
        }
    }
}
