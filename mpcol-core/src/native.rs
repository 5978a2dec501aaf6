//! The types that only some databases have, and the forms in which their values travel.

/// Whose byte layouts a value is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Plain texts and blobs, for any database.
    Portable,
    /// PostgreSQL's, with pgvector and PostGIS.
    Postgres,
    /// MySQL's and MariaDB's.
    MySql,
}

/// A type of the database's own, which a codec takes where there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Native {
    /// An array.
    Array(Scalar),
    /// A vector of `f32`.
    Vector,
    /// A vector of `f16`.
    HalfVector,
    /// A geometry, with its OGC name and its SRID.
    Geometry(&'static str, u32),
}

impl Native {
    /// Whether the target has this type.
    pub const fn exists_in(self, target: Target) -> bool {
        matches!((target, self), (Target::Postgres, _) | (Target::MySql, Self::Geometry(..)))
    }
}

/// The type of an array's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the manual's page on formats describes each")]
pub enum Scalar {
    Bool,
    I16,
    I32,
    I64,
    F32,
    F64,
    Decimal,
    Text,
    Uuid,
    Date,
    Time,
    DateTime,
    Instant,
}

impl Scalar {
    /// Every one.
    pub const ALL: [Self; 13] = [
        Self::I64,
        Self::Text,
        Self::I32,
        Self::F64,
        Self::Bool,
        Self::I16,
        Self::F32,
        Self::Decimal,
        Self::Uuid,
        Self::Date,
        Self::Time,
        Self::DateTime,
        Self::Instant,
    ];

    /// The type that all of these are, if there is one.
    #[expect(clippy::as_conversions, reason = "`==` is not `const`")]
    pub const fn common(mut all: &[Option<Self>]) -> Option<Self> {
        let [Some(first), ..] = *all else { return None };
        while let [Some(next), rest @ ..] = all
            && *next as u8 == first as u8
        {
            all = rest;
        }
        if all.is_empty() { Some(first) } else { None }
    }

    /// Whether it is an integer, a float or a decimal.
    pub const fn is_number(self) -> bool {
        matches!(self, Self::I16 | Self::I32 | Self::I64 | Self::F32 | Self::F64 | Self::Decimal)
    }
}

/// The form in which a value of a native type was fetched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// PostgreSQL's binary array.
    Array(Scalar),
    /// pgvector's binary `vector`.
    Vector,
    /// pgvector's binary `halfvec`.
    HalfVector,
    /// The text that PostgreSQL sends in a simple query, with an array's type if that is known.
    Text(Option<Scalar>),
    /// An SRID, and then well-known binary.
    MySqlGeometry,
}
