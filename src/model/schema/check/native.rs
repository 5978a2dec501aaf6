//! Checks a live column against a codec that uses a native type: an array, a vector or a geometry.

use mpcol_core::native::Native;

use super::column::ColumnComparison;
use crate::ColumnType;
use crate::database::tables::{LiveNative, Requirements};

impl ColumnComparison<'_> {
    /// Checks the column as a native type. Returns `None` if the general type check applies
    /// instead, `Some(None)` if the type is right, and `Some(Some(message))` for a mismatch.
    pub(super) fn wrong_native_type(&self, required: &Requirements) -> Option<Option<String>> {
        let declared = &self.live.declared;
        let live_type = self.live.live_type;
        let native = self.spec.shape.native?;
        if self.table.is_unreadable_by_any(self.live) {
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
                    "the column has the wrong type, {declared}, which is not a geometry; remove `srid` to keep plain WKB there"
                ))
            }
            _ => Some(format!(
                "the column has the wrong type, {declared}; {}",
                self.advice(required)
            )),
        })
    }

    /// Checks the item type of an array. An item type of the right kind passes here, and
    /// `too_narrow` checks its range.
    fn wrong_items(&self, wanted: ColumnType) -> Option<String> {
        use ColumnType::{Decimal, Double, Float, Integer, Text};

        let declared = &self.live.declared;
        let fix = &self.fix;
        let live_type = self.live.live_type;
        match (wanted, live_type.column_type) {
            (Integer { .. }, Some(Integer { bits: 16.., .. } | Decimal))
            | (Float, Some(Double)) => None,
            (_, Some(live)) if live == wanted => None,
            (Double | Decimal, Some(Float | Double | Integer { .. })) => Some(format!(
                "the column is too narrow: {declared} does not hold all of the items' values; declare it {fix}, or give the items its type"
            )),
            (Text, None) => Some(format!(
                "the column has the wrong type, {declared}, which accepts no array of texts without a \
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
        let declared = &self.live.declared;
        let options = &self.spec.options;
        let fixed = self.spec.shape.fixed_items;
        // MySQL's vector type does not convert values: it reads any blob as `f32`s.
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
                    "{declared} accepts only the dimension {live}, but the model allows another; use an \
                 array of that length, or `min_items = {live}, max_items = {live}`"
                )
            }
            _ => return None,
        })
    }

    fn wrong_geometry(
        &self,
        model_shape: &str,
        model_srid: u32,
        live: LiveNative,
    ) -> Option<String> {
        let declared = &self.live.declared;
        Some(match live {
            LiveNative::Geometry { shape: Some(shape), .. }
                if !shape.eq_ignore_ascii_case(model_shape) =>
            {
                let fix = match shape {
                    "" => {
                        "mpcol stores only a two-dimensional Point, LineString or MultiPoint".into()
                    }
                    _ => format!("set `shape = {shape:?}`"),
                };
                format!(
                    "the column has the wrong type, {declared}, which accepts no {model_shape}; {fix}"
                )
            }
            LiveNative::Geometry { srid: Some(srid), .. } if srid != model_srid => {
                format!(
                    "the column has the SRID {srid}, but the model has {model_srid}; set `srid = {srid}`"
                )
            }
            LiveNative::Geometry { is_geography: true, .. } => format!(
                "{declared} changes a coordinate that is not a longitude or latitude; accept that with `sql_type = {declared:?}`"
            ),
            _ => return None,
        })
    }
}
