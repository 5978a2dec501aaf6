//! `codec = "wkb"`: points as an OGC geometry in well-known binary.

mod read;

use super::{ColumnCodec, Difference, Settings, Shape, Standing, bytes};
use crate::element::Packable;
use crate::list::List;
use crate::native::{Layout, Native, Target};
use crate::stored::{Content, Raw, Value};
use crate::{Error, ErrorKind};

const LITTLE_ENDIAN: u8 = 1;
/// PostGIS sets this bit of the type when an SRID follows it.
const HAS_SRID: u32 = 0x2000_0000;
/// PostGIS changes any above this.
const GREATEST_SRID: u32 = 999_999;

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

    /// Each point of a MultiPoint has a header of its own.
    const fn point_size(self) -> usize {
        if let Self::MultiPoint = self { 21 } else { 16 }
    }
}

/// `codec = "wkb"`: a list of two-`f64` elements as an OGC MultiPoint, a LineString or a Point.
///
/// The methods set what the `#[column]` options `shape` and `srid` do.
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

    /// Stores PostGIS's EWKB with this SRID, and refuses what is no valid geometry.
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
    pub const fn shaping(&self, shape: Shape) -> Shape {
        let is_point = matches!(self.geometry, Geometry::Point);
        Shape {
            option_objection: match (self.srid, shape.fixed_items) {
                (Some(srid), _) if srid > GREATEST_SRID => Some("an SRID is at most 999999"),
                (_, None | Some(0 | 2..)) if is_point => Some(ONE_POINT),
                _ => None,
            },
            native: match self.srid {
                Some(srid) => Some(Native::Geometry(self.geometry.name(), srid)),
                None => None,
            },
            frame: match (is_point, self.srid) {
                (true, None | Some(0)) => 5,
                (true, _) | (false, None | Some(0)) => 9,
                (false, _) => 13,
            },
            item: self.geometry.point_size(),
            ..shape
        }
    }

    /// Refuses what PostGIS or MySQL would, if the value is for them.
    fn check(self, points: &[[u8; 16]]) -> Result<(), Error> {
        let is_finite =
            |point: &[u8; 16]| bytes::unpack::<[f64; 2]>(point).iter().all(|each| each.is_finite());
        Err(match (self.geometry, points.len()) {
            (Geometry::Point, 0 | 2..) => Error::lossy(ONE_POINT),
            _ if self.srid.is_none() => return Ok(()),
            (_, 0) => Error::lossy("a geometry needs a point; store `None` for one that is empty"),
            (Geometry::LineString, 1) => {
                Error::lossy("a LineString needs two points; add one, or store `None`")
            }
            _ => match points.iter().position(|point| !is_finite(point)) {
                Some(index) => {
                    Error::lossy("a geometry holds no NaN or infinity; correct the point")
                        .at_item(index)
                }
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
        let (mut out, code) = (Vec::with_capacity(size.saturating_add(13)), self.geometry.code());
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

impl Settings for WkbCodec {}

const ONE_POINT: &str = "`shape = \"point\"` stores one element, and not a list; use the point's own type, or remove `shape`";
const NOT_A_POINT: &str =
    "`codec = \"wkb\"` needs items of exactly two `f64`, such as `Point { x: f64, y: f64 }`";

const fn objection<P: Packable>() -> Option<&'static str> {
    if P::IS_ALL_F64 && P::SIZE == 16 { None } else { Some(NOT_A_POINT) }
}

/// Without `srid`, reading passes over a value's own.
fn audit(shape: &Shape, difference: Difference<'_>) -> Standing {
    let codec = shape.codec::<WkbCodec>();
    if codec.srid.is_none()
        && read::geometry::<[f64; 2]>(codec.srid(0), difference.stored.as_bytes()).is_err()
    {
        return Standing::Drops("its SRID, as the column has no `srid`".into());
    }
    Standing::current_if(difference.stored.as_bytes() == difference.own.as_bytes())
}

fn packed<L: List<Item: Packable>>(list: &L) -> Result<Vec<u8>, Error> {
    const { assert!(objection::<L::Item>().is_none(), "{}", NOT_A_POINT) };
    bytes::encode(list)
}

impl<L: List> ColumnCodec<L> for WkbCodec
where
    L::Item: Packable,
{
    type Stored = Vec<u8>;
    const SHAPE: Shape = Self::NEW.shaping(Shape {
        content: Some(Content::Geometry),
        objection: objection::<L::Item>(),
        fixed_items: L::LEN,
        item_at_most: Some(25),
        is_exact: true,
        audit,
        ..Shape::named("wkb")
    });

    fn encode(&self, list: &L) -> Result<Vec<u8>, Error> {
        self.write(packed(list)?.as_chunks().0, Target::Portable)
    }

    fn decode(&self, wkb: &[u8]) -> Result<L, Error> {
        const { assert!(objection::<L::Item>().is_none(), "{}", NOT_A_POINT) };
        // MySQL keeps its own form in a blob column too.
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
            Raw::Native(Layout::Spelt(None), hex) => {
                read::from_hex(hex).and_then(|wkb| self.decode(&wkb))
            }
            _ => return None,
        })
    }

    fn configure(&mut self, shape: &Shape, _: Option<usize>) {
        *self = shape.codec();
    }
}
