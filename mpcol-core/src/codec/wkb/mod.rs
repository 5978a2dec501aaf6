//! `codec = "wkb"`: points as an OGC geometry in well-known binary.

mod read;

use super::{CodecOptions, ColumnCodec, Difference, Freshness, Shape, bytes};
use crate::element::{Packable, TextShape};
use crate::list::List;
use crate::native::{Layout, Native, Target};
use crate::pipeline::Spec;
use crate::stored::{Content, Raw, Value};
use crate::{Error, ErrorKind};

const LITTLE_ENDIAN: u8 = 1;
/// PostGIS sets this bit of the type when an SRID follows it.
const HAS_SRID: u32 = 0x2000_0000;
/// PostGIS changes any SRID that is greater than this.
const MAX_SRID: u32 = 999_999;
/// The common SRIDs whose coordinates are degrees, such as WGS 84, ETRS89 and NAD83. MySQL stores
/// out-of-range coordinates under them, and then fails every distance query that reads such a row.
const SRIDS_IN_DEGREES: [u32; 14] =
    [4326, 4148, 4167, 4230, 4258, 4267, 4269, 4277, 4283, 4490, 4612, 4617, 4674, 7844];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Geometry {
    Point,
    LineString,
    MultiPoint,
}

impl Geometry {
    const ALL: [Self; 3] = [Self::Point, Self::LineString, Self::MultiPoint];

    const fn code(self) -> u32 {
        match self {
            Self::Point => 1,
            Self::LineString => 2,
            Self::MultiPoint => 4,
        }
    }

    const fn name(self) -> &'static str {
        match self {
            Self::Point => "Point",
            Self::LineString => "LineString",
            Self::MultiPoint => "MultiPoint",
        }
    }

    /// Returns the size of one point in bytes. Each point of a MultiPoint has a header of its own.
    const fn point_size(self) -> usize {
        if let Self::MultiPoint = self { 21 } else { 16 }
    }
}

/// `codec = "wkb"`: a list of two-`f64` elements as an OGC MultiPoint, a LineString or a Point.
///
/// The methods have the effect of the `#[column]` options `shape` and `srid`.
///
/// It needs the cargo feature `wkb`.
#[derive(Clone, Copy, Debug)]
pub struct WkbCodec {
    geometry: Geometry,
    srid: Option<u32>,
}

impl Default for WkbCodec {
    fn default() -> Self {
        Self::NEW
    }
}

impl WkbCodec {
    /// Stores a LineString.
    #[must_use]
    pub const fn linestring(self) -> Self {
        Self { geometry: Geometry::LineString, ..self }
    }

    /// Stores one element as a Point.
    #[must_use]
    pub const fn point(self) -> Self {
        Self { geometry: Geometry::Point, ..self }
    }

    /// Stores PostGIS's EWKB with this SRID, and refuses a value that is not a valid geometry.
    #[must_use]
    pub const fn srid(self, srid: u32) -> Self {
        Self { srid: Some(srid), ..self }
    }

    #[doc(hidden)]
    pub const NEW: Self = Self { geometry: Geometry::MultiPoint, srid: None };

    #[doc(hidden)]
    pub const fn multipoint(self) -> Self {
        Self { geometry: Geometry::MultiPoint, ..self }
    }

    #[doc(hidden)]
    pub const fn adjust_shape(&self, shape: Shape) -> Shape {
        let is_point = matches!(self.geometry, Geometry::Point);
        // `[f64; 2]` is the only list whose items are single floats. Together they make one point.
        let is_coordinates = shape.item_text.has_fraction;
        Shape {
            why_unsupported: match (is_coordinates, is_point) {
                (true, true) => None,
                (true, false) => Some("two floats are one point; add `shape = \"point\"`"),
                (false, _) => shape.why_unsupported,
            },
            why_options_invalid: match (self.srid, shape.fixed_items) {
                (Some(srid), _) if srid > MAX_SRID => Some("an SRID is at most 999999"),
                (_, None | Some(0 | 2..)) if is_point && !is_coordinates => Some(ONE_POINT),
                _ => None,
            },
            native: match self.srid {
                Some(srid) => Some(Native::Geometry(self.geometry.name(), srid)),
                None => None,
            },
            frame_len: match (is_point, self.srid) {
                (true, None | Some(0)) => 5,
                (true, _) | (false, None | Some(0)) => 9,
                (false, _) => 13,
            },
            item_len: if is_coordinates { size_of::<f64>() } else { self.geometry.point_size() },
            ..shape
        }
    }

    /// Refuses a Point that is not exactly one point. With an SRID, the value is meant for PostGIS
    /// or MySQL, so it also refuses the geometries that they cannot use.
    fn check(self, points: &[[u8; 16]]) -> Result<(), Error> {
        let is_in_degrees = self.srid.is_some_and(|srid| SRIDS_IN_DEGREES.contains(&srid));
        let point_error = |point: &[u8; 16]| match bytes::unpack::<[f64; 2]>(point) {
            [x, y] if !(x.is_finite() && y.is_finite()) => {
                Some(Error::lossy("a geometry holds no NaN or infinity; correct the point"))
            }
            [x, y] if is_in_degrees && (x.abs() > 180.0 || y.abs() > 90.0) => {
                Some(Error::lossy(format_args!(
                    "({x}, {y}) is not a longitude of -180 to 180 and a latitude of -90 to 90; put \
                     the longitude first"
                )))
            }
            _ => None,
        };
        Err(match (self.geometry, points.len()) {
            (Geometry::Point, 0 | 2..) => Error::lossy(ONE_POINT),
            _ if self.srid.is_none() => return Ok(()),
            (_, 0) => Error::lossy("a geometry needs a point; store `None` for one that is empty"),
            (Geometry::LineString, 1) => {
                Error::lossy("a LineString needs two points; add one, or store `None`")
            }
            _ => match points
                .iter()
                .enumerate()
                .find_map(|(index, point)| Some(point_error(point)?.at_item(index)))
            {
                Some(error) => error,
                None => return Ok(()),
            },
        })
    }

    fn write(self, points: &[[u8; 16]], target: Target) -> Result<Vec<u8>, Error> {
        self.check(points)?;
        let count = u32::try_from(points.len())
            .map_err(|_| Error::lossy("WKB holds fewer than 2^32 points"))?;
        let header = |out: &mut Vec<u8>, code: u32| {
            out.push(LITTLE_ENDIAN);
            out.extend(code.to_le_bytes());
        };
        let size = points.len().saturating_mul(self.geometry.point_size());
        let mut out = Vec::with_capacity(size.saturating_add(13));
        let code = self.geometry.code();
        match self.srid {
            Some(srid) if target == Target::MySql => {
                out.extend(srid.to_le_bytes());
                header(&mut out, code);
            }
            Some(srid @ 1..) => {
                header(&mut out, code | HAS_SRID);
                out.extend(srid.to_le_bytes());
            }
            _ => header(&mut out, code),
        }
        if self.geometry != Geometry::Point {
            out.extend(count.to_le_bytes());
        }
        for point in points {
            if self.geometry == Geometry::MultiPoint {
                header(&mut out, Geometry::Point.code());
            }
            out.extend(point);
        }
        Ok(out)
    }
}

impl CodecOptions for WkbCodec {}

const ONE_POINT: &str = "`shape = \"point\"` stores one element, and not a list; use the point's own type, or remove `shape`";
const NOT_A_POINT: &str =
    "`codec = \"wkb\"` needs items of exactly two `f64`, such as `Point { x: f64, y: f64 }`";

/// Returns whether the list is the two coordinates of one point, as `[f64; 2]` is.
const fn is_coordinates<L: List<Item: Packable>>() -> bool {
    L::Item::IS_ALL_F64 && L::Item::SIZE == 8 && matches!(L::LEN, Some(2))
}

const fn why_unsupported<L: List<Item: Packable>>() -> Option<&'static str> {
    if (L::Item::IS_ALL_F64 && L::Item::SIZE == 16) || is_coordinates::<L>() {
        None
    } else {
        Some(NOT_A_POINT)
    }
}

/// Audits a geometry. Without the option `srid`, decoding ignores a stored SRID, so a rewrite would
/// lose it.
fn audit(shape: &Shape, difference: Difference<'_>) -> Freshness {
    let codec = shape.codec::<WkbCodec>();
    if codec.srid.is_none()
        && read::geometry::<[f64; 2]>(codec.srid(0), difference.stored.as_bytes()).is_err()
    {
        return Freshness::WouldLose("its SRID, as the column has no `srid`".into());
    }
    Freshness::current_if(difference.stored.as_bytes() == difference.rewritten.as_bytes())
}

fn packed<L: List<Item: Packable>>(list: &L) -> Result<Vec<u8>, Error> {
    const { assert!(why_unsupported::<L>().is_none(), "{}", NOT_A_POINT) };
    bytes::encode(list)
}

impl<L: List> ColumnCodec<L> for WkbCodec
where
    L::Item: Packable,
{
    type Stored = Vec<u8>;
    const SHAPE: Shape = Self::NEW.adjust_shape(Shape {
        content: Some(Content::Geometry),
        why_unsupported: why_unsupported::<L>(),
        fixed_items: L::LEN,
        item_text: if is_coordinates::<L>() { TextShape::FRACTION } else { TextShape::TEXT },
        max_item_len: Some(25),
        has_exact_len: true,
        audit,
        ..Shape::named("wkb")
    });

    fn encode(&self, list: &L) -> Result<Vec<u8>, Error> {
        self.write(packed(list)?.as_chunks().0, Target::Portable)
    }

    fn decode(&self, wkb: &[u8]) -> Result<L, Error> {
        const { assert!(why_unsupported::<L>().is_none(), "{}", NOT_A_POINT) };
        // A blob column may also hold MySQL's geometry format, which begins with the SRID.
        let as_mysql = || {
            self.srid
                .filter(|srid| wkb.starts_with(&srid.to_le_bytes()))
                .and_then(|_| read::mysql(*self, wkb).ok())
        };
        L::from_items(read::geometry(*self, wkb).or_else(|error| as_mysql().ok_or(error))?)
    }

    fn encode_for(&self, list: &L, target: Target) -> Result<Value, Error> {
        self.write(packed(list)?.as_chunks().0, target).map(Value::Bytes)
    }

    fn decode_other(&self, raw: Raw<'_>) -> Option<Result<L, Error>> {
        Some(match raw {
            Raw::Native(Layout::MySqlGeometry, _) if self.srid.is_none() => Err(Error::new(
                ErrorKind::WrongType,
                "the column has the wrong SQL type: it is a GEOMETRY, which would misread plain \
                 WKB; add its `srid`, which may be 0",
            )),
            Raw::Native(Layout::MySqlGeometry, bytes) => {
                read::mysql(*self, bytes).and_then(L::from_items)
            }
            Raw::Native(Layout::Text(None), hex) => {
                read::from_hex(hex).and_then(|wkb| self.decode(&wkb))
            }
            _ => return None,
        })
    }

    fn configure(&mut self, spec: &Spec) {
        *self = spec.shape.codec();
    }
}
