//! `codec = "wkb"`: points as an OGC MultiPoint or LineString in well-known binary.

use super::{ColumnCodec, Settings, Shape, bytes};
use crate::Error;
use crate::element::Packable;
use crate::error::Figure;
use crate::list::List;
use crate::stored::Content;

const LITTLE_ENDIAN: u8 = 1;
const POINT: u32 = 1;
const LINE_STRING: u32 = 2;
const MULTI_POINT: u32 = 4;
/// PostGIS sets this bit of the type when an SRID follows it.
const HAS_SRID: u32 = 0x2000_0000;

/// `codec = "wkb"`: a list of two-`f64` elements as an OGC MultiPoint, or a LineString.
#[derive(Clone, Copy, Debug, Default)]
pub struct WkbCodec {
    is_line: bool,
}

impl WkbCodec {
    /// Stores a LineString, as `shape = "linestring"` does.
    #[must_use]
    pub const fn linestring(self) -> Self {
        Self { is_line: true }
    }

    #[doc(hidden)]
    pub const NEW: Self = Self { is_line: false };

    #[doc(hidden)]
    pub const fn multipoint(self) -> Self {
        Self::NEW
    }

    #[doc(hidden)]
    pub const fn shaping(&self, shape: Shape) -> Shape {
        Shape { item: self.point_size(), ..shape }
    }

    /// Each point of a MultiPoint has a header of its own.
    const fn point_size(self) -> usize {
        if self.is_line { 16 } else { 21 }
    }

    fn geometry(self) -> u32 {
        if self.is_line { LINE_STRING } else { MULTI_POINT }
    }
}

impl Settings for WkbCodec {}

const NOT_A_POINT: &str =
    "`codec = \"wkb\"` needs items of exactly two `f64`, such as `Point { x: f64, y: f64 }`";

const fn objection<P: Packable>() -> Option<&'static str> {
    if P::IS_ALL_F64 && P::SIZE == 16 { None } else { Some(NOT_A_POINT) }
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
        frame: 9,
        item_at_most: Some(25),
        is_exact: true,
        ..Shape::named("wkb")
    });

    fn encode(&self, list: &L) -> Result<Vec<u8>, Error> {
        const { assert!(objection::<L::Item>().is_none(), "{}", NOT_A_POINT) };
        write(*self, bytes::encode(list)?.as_chunks().0)
    }

    fn decode(&self, wkb: &[u8]) -> Result<L, Error> {
        const { assert!(objection::<L::Item>().is_none(), "{}", NOT_A_POINT) };
        let mut cursor = Cursor { rest: wkb, is_big_endian: false };
        let points = read(*self, &mut cursor);
        let offset = wkb.len().saturating_sub(cursor.rest.len());
        L::from_items(points.map_err(|error| error.at_byte(offset))?)
    }

    fn configure(&mut self, shape: &Shape, _: Option<usize>) {
        *self = shape.codec();
    }
}

fn write(codec: WkbCodec, points: &[[u8; 16]]) -> Result<Vec<u8>, Error> {
    let count = u32::try_from(points.len())
        .map_err(|_| Error::lossy("WKB holds fewer than 2^32 points"))?;
    let header = |out: &mut Vec<u8>, geometry: u32| {
        out.push(LITTLE_ENDIAN);
        out.extend(geometry.to_le_bytes());
    };
    let mut out =
        Vec::with_capacity(points.len().saturating_mul(codec.point_size()).saturating_add(9));
    header(&mut out, codec.geometry());
    out.extend(count.to_le_bytes());
    for point in points {
        if !codec.is_line {
            header(&mut out, POINT);
        }
        out.extend(point);
    }
    Ok(out)
}

fn read<P: Packable>(codec: WkbCodec, cursor: &mut Cursor<'_>) -> Result<Vec<P>, Error> {
    cursor.header(codec.geometry())?;
    let count = usize::try_from(u32::from_le_bytes(cursor.number()?)).unwrap_or(usize::MAX);
    if count > cursor.rest.len() / 16 {
        return Err(Error::malformed(format_args!(
            "the count says {}, but only {} follow; the value was cut",
            Figure(count, "point"),
            Figure(cursor.rest.len(), "byte"),
        )));
    }
    let mut points = Vec::with_capacity(count);
    for index in 0..count {
        let mut point = || -> Result<[[u8; 8]; 2], Error> {
            if !codec.is_line {
                cursor.header(POINT)?;
            }
            Ok([cursor.number()?, cursor.number()?])
        };
        points.push(bytes::unpack(point().map_err(|error| error.at_item(index))?.as_flattened()));
    }
    match cursor.rest.len() {
        0 => Ok(points),
        left => Err(Error::malformed(format_args!(
            "the geometry ends with {} left over; the value was padded, or holds another type",
            Figure(left, "byte"),
        ))),
    }
}

struct Cursor<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl Cursor<'_> {
    /// The bytes of the next number, little-endian.
    fn number<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let (&(mut bytes), rest) = self
            .rest
            .split_first_chunk()
            .ok_or_else(|| Error::malformed("the geometry breaks off"))?;
        self.rest = rest;
        if self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn header(&mut self, expected: u32) -> Result<(), Error> {
        self.is_big_endian = match self.number()? {
            [order @ (0 | 1)] => order != LITTLE_ENDIAN,
            [other] => {
                return Err(Error::malformed(format_args!(
                    "{other} is no byte order, so this is not WKB; select a geometry with \
                     `ST_AsBinary`"
                )));
            }
        };
        let geometry = u32::from_le_bytes(self.number()?);
        if geometry & HAS_SRID != 0 {
            self.number::<4>()?;
        }
        let problem = match geometry & !HAS_SRID {
            found if found == expected => return Ok(()),
            _ if expected == POINT => {
                "a MultiPoint holds something other than a two-dimensional Point"
            }
            LINE_STRING => "the geometry is a LineString; add `shape = \"linestring\"`",
            MULTI_POINT => "the geometry is a MultiPoint; remove `shape = \"linestring\"`",
            _ => {
                "only a two-dimensional MultiPoint or LineString is read; select it with \
                 `ST_AsBinary`"
            }
        };
        Err(Error::malformed(format_args!("{problem} (its type is {geometry:#x})")))
    }
}
