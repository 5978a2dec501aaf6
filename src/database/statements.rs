//! Names, parameters and writes.

/// Names, parameters and writes.
pub trait Statements {
    /// sqlx's name for the database.
    fn name(&self) -> &'static str;

    fn quote_mark(&self) -> &'static str {
        "\""
    }

    fn quote(&self, name: &str) -> String {
        let mark = self.quote_mark();
        [mark, &name.replace(mark, &mark.repeat(2)), mark].concat()
    }

    fn quote_table(&self, table: &str) -> String {
        match split_schema(table) {
            (Some(schema), table) => format!("{}.{}", self.quote(schema), self.quote(table)),
            (None, table) => self.quote(table),
        }
    }

    /// Adds the mark of a parameter. The first has the number 1.
    fn push_placeholder(&self, statement: &mut String, _number: usize) {
        statement.push('?');
    }

    /// A bound text, in a form that is compared as the column's own type is, so that its index serves.
    fn as_columns_text(&self, parameter: &str) -> String {
        parameter.into()
    }

    /// Whether a column's exact text is a bound one.
    fn same_bytes(&self, text: &str, parameter: &str) -> String;

    /// What follows the table in an `INSERT` of no columns.
    fn default_values(&self) -> &'static str {
        "DEFAULT VALUES"
    }

    fn has_returning(&self) -> bool {
        true
    }

    /// The setting that limits the size of a statement, if there is one.
    fn packet_setting(&self) -> Option<&'static str> {
        None
    }

    /// Whether a savepoint hides an earlier one of its name, and does not replace it.
    fn stacks_savepoints(&self) -> bool {
        true
    }
}

pub(crate) fn split_schema(table: &str) -> (Option<&str>, &str) {
    table.split_once('.').map_or((None, table), |(schema, table)| (Some(schema), table))
}
