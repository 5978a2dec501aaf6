//! Searches in a list that SQL has split into rows, whatever its stored format.

use std::sync::LazyLock;

use mpcol_core::element::text::TextMatch;
use mpcol_core::element::variants::{Variant, case_fold};
use mpcol_core::pipeline::Align;

use crate::database::Dialect;
use crate::database::expressions::{SPACES, ValueRows};
use crate::sql::{Sql, sql};

/// One row for each item of a list. A row's value is the item's key: a normalized text, such that
/// two keys are equal exactly when the decoded items are equal.
pub(super) struct ItemRows<'a> {
    pub dialect: &'a dyn Dialect,
    pub rows: ValueRows,
}

impl<'a> ItemRows<'a> {
    pub(super) fn new(dialect: &'a dyn Dialect, rows: ValueRows, text_match: TextMatch) -> Self {
        Self {
            dialect,
            rows: ValueRows { value: key_in_sql(dialect, &rows.value, text_match), ..rows },
        }
    }

    /// Returns SQL for the number of items. In a set, repeated items count once.
    pub(super) fn count(&self, is_set: bool) -> Sql {
        sql!(
            "(SELECT {count} FROM {from})",
            count = self.count_aggregate(is_set),
            from = self.rows.from
        )
    }

    fn count_aggregate(&self, is_set: bool) -> Sql {
        let key = self.dialect.distinct_key(&self.rows.value);
        sql!(if is_set { "count(DISTINCT {key})" } else { "count(*)" }, key)
    }

    /// Returns SQL that is true if the list contains any or all of these keys.
    pub(super) fn contains(&self, mut keys: Vec<String>, needs_all: bool) -> Sql {
        keys.sort_unstable();
        keys.dedup();
        let is_wanted = self.dialect.is_in_list(&self.rows.value, &keys);
        let found = sql!("{from} AND {is_wanted}", from = self.rows.from, is_wanted);
        if !needs_all || keys.len() == 1 {
            return self.dialect.exists(&found);
        }
        sql!(
            "(SELECT {count} FROM {found}) = {wanted}",
            count = self.count_aggregate(true),
            found,
            wanted = crate::Encoded::integer(keys.len() as i64),
        )
    }

    /// Returns SQL that is true if the list has exactly these keys. Unless the list is a set, each
    /// key gets its position as a prefix, so `[a, b]` is compared as the set `{1:a, 2:b}`.
    pub(super) fn equals(mut self, mut keys: Vec<String>, is_set: bool) -> Sql {
        let count = self.count(is_set);
        if !is_set {
            self.rows.value =
                self.dialect.concat(&[&self.rows.position, &sql!("':'"), &self.rows.value]);
            keys = (1..).zip(keys).map(|(position, key)| format!("{position}:{key}")).collect();
        }
        let wanted = crate::Encoded::integer(keys.len() as i64);
        sql!("{count} = {wanted} AND {all}", count, wanted, all = self.contains(keys, true))
    }
}

/// Returns the key of a value that mpcol has formatted. It must agree with [`key_in_sql`].
pub(super) fn key(value: &str, text_match: TextMatch) -> String {
    match text_match {
        TextMatch::Integer => value.trim_start_matches('0').into(),
        TextMatch::Uuid => value.replace('-', ""),
        _ => value.into(),
    }
}

/// Returns SQL for the key of a stored value, in any text form that a read accepts. For example,
/// the integers `7`, `+7` and ` 007` all have the key `7`.
fn key_in_sql(dialect: &dyn Dialect, value: &Sql, text_match: TextMatch) -> Sql {
    let word = || dialect.strip_both(value, SPACES);
    match text_match {
        TextMatch::Exact => value.clone(),
        TextMatch::Word => word(),
        TextMatch::Integer => {
            let digits = dialect.strip(&word(), "+-\u{2212}0", Align::Right);
            let signed = sql!(
                "replace({value}, {minus}, '-')",
                value,
                minus = dialect.character('\u{2212}')
            );
            let sign = sql!(
                "CASE WHEN {minus} = 0 THEN '' WHEN {digits} = '' THEN '' ELSE '-' END",
                minus = dialect.position(&signed, &sql!("'-'")),
                digits
            );
            dialect.concat(&[&sign, &digits])
        }
        TextMatch::Uuid => {
            let bare = dialect.strip_both(value, &format!("{SPACES}{{}}"));
            sql!("replace(replace(lower({bare}), 'urn:uuid:', ''), '-', '')", bare)
        }
        TextMatch::Names(variants) => variant_name(dialect, &word(), variants),
    }
}

/// Returns SQL that maps `word`, which may be an alias or in any letter case, to the name that
/// mpcol writes for that enum variant. An unknown word becomes an empty text.
fn variant_name(dialect: &dyn Dialect, word: &Sql, variants: &[Variant]) -> Sql {
    // Each entry is an accepted name, its case-folded form, and the name of its variant.
    let mut names = Vec::new();
    for variant in variants {
        for &accepted in [variant.name].iter().chain(variant.aliases) {
            names.push((accepted, case_fold(accepted).collect::<String>(), variant.name));
        }
    }
    // SQL's `lower` is only reliable for ASCII, so other letters are folded with `replace`.
    let letters =
        CASE_FOLDS.iter().filter(|(_, to)| names.iter().any(|(_, name, _)| name.contains(to)));
    let folded = letters.fold(word.clone(), |word, (from, to)| {
        sql!(
            "replace({word}, {from}, {to})",
            word,
            from = dialect.character(*from),
            to = dialect.literal(to)
        )
    });
    let case = |from: &str, to: &str| {
        sql!("WHEN {from} THEN {to}", from = dialect.literal(from), to = dialect.literal(to))
    };
    let by_folded_name = sql!(
        "CASE lower({folded}) {cases} ELSE '' END",
        folded,
        cases = Sql::join_all(names.iter().map(|(_, from, to)| case(from, to)), " "),
    );
    let clashing = names.iter().filter(|(_, folded, name)| {
        names.iter().any(|other| other.1 == *folded && other.2 != *name)
    });
    let exact: Vec<_> = clashing.map(|(from, _, to)| case(from, to)).collect();
    dialect.text(&sql!(
        if exact.is_empty() {
            "({by_folded_name})"
        } else {
            "(CASE {word} {exact} ELSE {by_folded_name} END)"
        },
        word,
        by_folded_name,
        exact = Sql::join_all(exact, " "),
    ))
}

/// Each non-ASCII letter that case folding changes, with its folded form. Unicode has no such
/// letter above its first two planes.
static CASE_FOLDS: LazyLock<Vec<(char, String)>> = LazyLock::new(|| {
    let letters = ('\u{80}'..'\u{20000}')
        .filter(|&each| !each.to_uppercase().eq([each]) || !each.to_lowercase().eq([each]));
    let pairs = letters.map(|each| (each, case_fold(&each.to_string()).collect::<String>()));
    pairs.filter(|(from, to)| !to.chars().eq([*from])).collect()
});
