//! MySQL's names, parameters and writes.

use super::MySql;
use crate::database::statements::Statements;

impl Statements for MySql {
    fn name(&self) -> &'static str {
        "MySQL"
    }

    fn quote_mark(&self) -> &'static str {
        "`"
    }

    fn same_bytes(&self, text: &str, parameter: &str) -> String {
        format!("CAST({text} AS BINARY) = CAST(CONVERT({parameter} USING utf8mb4) AS BINARY)")
    }

    fn default_values(&self) -> &'static str {
        "() VALUES ()"
    }

    fn has_returning(&self) -> bool {
        false
    }

    fn packet_setting(&self) -> Option<&'static str> {
        Some("max_allowed_packet")
    }

    fn stacks_savepoints(&self) -> bool {
        false
    }
}
