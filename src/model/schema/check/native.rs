//! Whether a live column suits a codec that takes the database's own type.

use mpcol_core::native::Native;

use super::column::Comparison;
use crate::ColumnType;
use crate::database::tables::{LiveNative, Requirements};

impl Comparison<'_> {
    /// The finding or its absence, if the column is one for this module to judge.
    pub(super) fn wrong_native_type(&self, required: &Requirements) -> Option<Option<String>> {
        let (declared, live_type, native) =
            (&self.live.declared, self.live.live_type, self.spec.shape.native?);
        if self.table.is_hidden_from_any(self.live) {
            return Some(Some(format!(
                "sqlx's `Any` driver cannot read the type {declared}; use the database's own driver"
            )));
        }
        let is_vector = matches!(native, Native::Vector | Native::HalfVector);
        Some(match (native, live_type.native.filter(|_| !live_type.is_array)) {
            (_, Some(LiveNative::Vector { is_half, dimensions })) if is_vector => {
                self.wrong_vector(native == Native::HalfVector, is_half, dimensions)
            }
            (Native::Geometry(shape, srid), Some(live @ LiveNative::Geometry { .. })) => {
                self.wrong_geometry(shape, srid, live)
            }
            _ if required.native.is_none() => return None,
            (Native::Array(scalar), _) if live_type.is_array => {
                self.wrong_items(*ColumnType::of_scalar(scalar))
            }
            // The server converts a vector to `real[]`, and to no other array.
            _ if is_vector
                && live_type.is_array
                && live_type.column_type == Some(ColumnType::Float) =>
            {
                None
            }
            (Native::Geometry(..), _) if live_type.column_type == Some(ColumnType::Binary) => {
                Some(format!(
                    "the column has the wrong type, {declared}, which is no geometry; remove `srid` to keep plain WKB there"
                ))
            }
            _ => Some(format!(
                "the column has the wrong type, {declared}; {}",
                self.advice(required)
            )),
        })
    }

    /// What is too narrow in a type of the right kind is found as for any array.
    fn wrong_items(&self, wanted: ColumnType) -> Option<String> {
        use ColumnType::{Decimal, Double, Float, Integer, Text};

        let (declared, fix, live_type) = (&self.live.declared, &self.fix, self.live.live_type);
        match (wanted, live_type.column_type) {
            (Integer { .. }, Some(Integer { bits: 16.., .. } | Decimal))
            | (Float, Some(Double)) => None,
            (_, Some(live)) if live == wanted => None,
            (Double | Decimal, Some(Float | Double | Integer { .. })) => Some(format!(
                "the column is too narrow: {declared} does not hold all of the items' values; declare it {fix}, or give the items its type"
            )),
            (Text, None) => Some(format!(
                "the column has the wrong type, {declared}, which takes no array of texts without a \
                 cast; add `sql_type = {declared:?}`, so that writes cast the value"
            )),
            _ => Some(format!(
                "the column has the wrong type, {declared}; give the items the type that it holds"
            )),
        }
    }

    fn wrong_vector(
        &self,
        wants_half: bool,
        is_half: bool,
        dimensions: Option<usize>,
    ) -> Option<String> {
        let (declared, options) = (&self.live.declared, &self.spec.options);
        let fixed = self.spec.shape.fixed_items;
        // MySQL's own vector takes any blob for `f32`s.
        let converts = self.spec.native_in(self.table.target).is_some();
        Some(match dimensions {
            _ if is_half && !wants_half => {
                format!(
                    "the column is too narrow: {declared} rounds to 16 bits; use a list of `f16`"
                )
            }
            _ if wants_half && !converts => {
                format!("the column has the wrong type, {declared}; use a list of `f32`")
            }
            Some(live)
                if [fixed.or(options.min_items), fixed.or(options.max_items)]
                    != [dimensions; 2] =>
            {
                format!(
                    "{declared} takes only the dimension {live}, but the model allows another; use an \
                 array of that length, or `min_items = {live}, max_items = {live}`"
                )
            }
            _ => return None,
        })
    }

    fn wrong_geometry(&self, own_shape: &str, own_srid: u32, live: LiveNative) -> Option<String> {
        let declared = &self.live.declared;
        Some(match live {
            LiveNative::Geometry { shape: Some(shape), .. }
                if !shape.eq_ignore_ascii_case(own_shape) =>
            {
                let fix = match shape {
                    "" => {
                        "mpcol stores only a two-dimensional Point, LineString or MultiPoint".into()
                    }
                    _ => format!("set `shape = {shape:?}`"),
                };
                format!(
                    "the column has the wrong type, {declared}, which takes no {own_shape}; {fix}"
                )
            }
            LiveNative::Geometry { srid: Some(srid), .. } if srid != own_srid => {
                format!(
                    "the column has the SRID {srid}, but the model has {own_srid}; set `srid = {srid}`"
                )
            }
            LiveNative::Geometry { is_geography: true, .. } => format!(
                "{declared} changes a coordinate that is no longitude or latitude; accept that with `sql_type = {declared:?}`"
            ),
            _ => return None,
        })
    }
}
