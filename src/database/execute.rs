//! Passes an [`Sql`] to sqlx, with the database's own placeholders for the bound values.

use sqlx::{Arguments, QueryBuilder};

use super::Dialect;
use super::driver::Driver;
use crate::sql::{Piece, Sql};

impl Sql {
    /// Appends the text and the bound values to a query.
    pub(crate) fn push_to<DB: Driver>(self, builder: &mut QueryBuilder<DB>) {
        for piece in self.into_pieces() {
            match piece {
                Piece::Text(text) => builder.push(text),
                Piece::Parameter(value) => builder.push_bind(value),
            };
        }
    }

    /// Runs a query whose result has `N` text columns, and returns its rows.
    pub(crate) async fn fetch<DB: Driver, const N: usize>(
        self,
        connection: &mut DB::Connection,
    ) -> sqlx::Result<Vec<[Option<String>; N]>> {
        let (statement, arguments) = self.into_statement::<DB>(DB::dialect(connection)?)?;
        let rows = DB::fetch_texts(connection, statement, Some(arguments)).await?;
        Ok(rows.into_iter().flat_map(TryInto::try_into).collect())
    }

    /// Returns the text and the arguments of a complete statement.
    pub(crate) fn into_statement<DB: Driver>(
        self,
        dialect: &dyn Dialect,
    ) -> sqlx::Result<(String, DB::Arguments)> {
        let mut statement = String::new();
        let mut arguments = DB::Arguments::default();
        for piece in self.into_pieces() {
            match piece {
                Piece::Text(text) => statement.push_str(&text),
                Piece::Parameter(value) => {
                    arguments.add(value).map_err(sqlx::Error::Encode)?;
                    dialect.push_placeholder(&mut statement, arguments.len());
                }
            }
        }
        Ok((statement, arguments))
    }
}
