//! A piece of SQL together with the values that are bound in it.

use crate::Encoded;

/// SQL text and bound values, in order. An `Sql` that appears twice in a statement binds its values
/// twice, because MySQL has no numbered parameters.
///
/// The methods that pass an `Sql` to sqlx are in `database/execute.rs`.
#[derive(Clone, Debug, Default)]
pub struct Sql(Vec<Piece>);

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Text(String),
    Parameter(Encoded),
}

/// Fills a template: `sql!("{a} = {b}", a, b = other)`. Each argument implements [`ToSql`]. A name
/// in the template that has no argument causes a panic at run time.
macro_rules! sql {
    ($template:expr $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        $crate::sql::Sql::fill(
            $template,
            &[$((stringify!($name), $crate::sql::ToSql::to_sql(&$crate::sql::sql!(@ $name $($value)?)))),*],
        )
    };
    (@ $name:ident) => { $name };
    (@ $name:ident $value:expr) => { $value };
}
pub(crate) use sql;

/// A value that may be inserted into a template. Strings do not implement this trait: the caller
/// must choose between [`Sql::trusted`] and [`Sql::bound`].
pub(crate) trait ToSql {
    fn to_sql(&self) -> Sql;
}

impl ToSql for Sql {
    fn to_sql(&self) -> Sql {
        self.clone()
    }
}

impl ToSql for &Sql {
    fn to_sql(&self) -> Sql {
        Sql::clone(self)
    }
}

impl ToSql for usize {
    fn to_sql(&self) -> Sql {
        Sql::trusted(self.to_string())
    }
}

impl ToSql for Encoded {
    fn to_sql(&self) -> Sql {
        Sql(vec![Piece::Parameter(self.clone())])
    }
}

impl Sql {
    /// Uses `text` as SQL, without escaping. It must be text that mpcol wrote, or a quoted name.
    pub(crate) fn trusted(text: impl Into<String>) -> Self {
        Self(vec![Piece::Text(text.into())])
    }

    /// Binds `text` as a parameter.
    pub(crate) fn bound(text: impl Into<String>) -> Self {
        Encoded::text(text).to_sql()
    }

    /// Replaces each `{name}` in the template with the value of that name. `sql!` calls this.
    pub(crate) fn fill(template: &'static str, values: &[(&str, Self)]) -> Self {
        let mut pieces = Vec::new();
        let mut rest = template;
        while let Some((before, (name, after))) =
            rest.split_once('{').and_then(|(before, open)| Some((before, open.split_once('}')?)))
        {
            let value = values.iter().find(|(each, _)| *each == name);
            let (_, value) = value.expect("every template is a literal whose names are given");
            pieces.push(Piece::Text(before.into()));
            pieces.extend_from_slice(&value.0);
            rest = after;
        }
        pieces.push(Piece::Text(rest.into()));
        Self(pieces)
    }

    pub(crate) fn join(parts: &[&Self], separator: &str) -> Self {
        Self::join_all(parts.iter().copied().cloned(), separator)
    }

    pub(crate) fn join_all(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let parts: Vec<_> = parts.into_iter().map(|part| part.0).collect();
        Self(parts.join(&Piece::Text(separator.into())))
    }

    /// Returns the SQL text. Panics if a value is bound in it.
    pub(crate) fn into_text(self) -> String {
        let texts = self.0.into_iter().map(|piece| match piece {
            Piece::Text(text) => text,
            Piece::Parameter(_) => unreachable!("only pieces of trusted text are made into text"),
        });
        texts.collect()
    }

    pub(crate) fn into_pieces(self) -> Vec<Piece> {
        self.0
    }
}
