//! Native types, which only some databases have, and the layouts in which their values are sent.

/// The database whose byte layouts a write uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Plain texts and blobs, for any database.
    Portable,
    /// The layouts of PostgreSQL, including pgvector and PostGIS.
    Postgres,
    /// The layouts of MySQL and MariaDB.
    MySql,
}

/// A native type, which a codec uses on the databases that have it.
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
    /// Returns whether the target database has this type.
    pub const fn exists_in(self, target: Target) -> bool {
        matches!((target, self), (Target::Postgres, _) | (Target::MySql, Self::Geometry(..)))
    }
}

/// The SQL type of the values in a native array.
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
    /// All variants.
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

    /// Returns the type that every entry of `all` has. Returns `None` if the entries differ, if an
    /// entry is `None`, or if there are no entries.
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

    /// Returns whether the type is an integer, a float or a decimal.
    pub const fn is_number(self) -> bool {
        matches!(self, Self::I16 | Self::I32 | Self::I64 | Self::F32 | Self::F64 | Self::Decimal)
    }
}

/// The layout in which the database sent a value of a native type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// PostgreSQL's binary array.
    Array(Scalar),
    /// pgvector's binary `vector`.
    Vector,
    /// pgvector's binary `halfvec`.
    HalfVector,
    /// The text that PostgreSQL sends in a simple query. For an array, the field holds the type of
    /// its values, if known.
    Text(Option<Scalar>),
    /// MySQL's geometry: an SRID followed by well-known binary (WKB).
    MySqlGeometry,
}
