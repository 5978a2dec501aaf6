//! Reads well-known binary in either byte order, with or without an SRID.

use super::{Geometry, HAS_SRID, LITTLE_ENDIAN, WkbCodec};
use crate::Error;
use crate::codec::bytes;
use crate::element::Packable;
use crate::error::Quantity;

/// Reads WKB, or PostGIS's EWKB.
pub(super) fn geometry<P: Packable>(codec: WkbCodec, wkb: &[u8]) -> Result<Vec<P>, Error> {
    let mut reader = WkbReader { rest: wkb, is_big_endian: false, codec };
    reader.points().map_err(|error| error.at_byte(wkb.len().saturating_sub(reader.rest.len())))
}

/// Reads MySQL's geometry format: a little-endian SRID, and then WKB.
pub(super) fn mysql<P: Packable>(codec: WkbCodec, bytes: &[u8]) -> Result<Vec<P>, Error> {
    let mut reader = WkbReader { rest: bytes, is_big_endian: false, codec };
    reader.srid().and_then(|()| geometry(codec, reader.rest))
}

pub(super) fn from_hex(hex: &[u8]) -> Result<Vec<u8>, Error> {
    let byte = |pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok();
    let bytes = hex.chunks(2).map(byte).collect::<Option<_>>();
    bytes.ok_or_else(|| Error::malformed("the column holds no geometry; check its codec"))
}

struct WkbReader<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
    codec: WkbCodec,
}

impl WkbReader<'_> {
    fn points<P: Packable>(&mut self) -> Result<Vec<P>, Error> {
        let geometry = self.codec.geometry;
        self.header(geometry, false)?;
        let count = match geometry {
            Geometry::Point => 1,
            _ => usize::try_from(u32::from_le_bytes(self.number()?)).unwrap_or(usize::MAX),
        };
        let max_count = self.rest.len() / 16;
        if count > max_count {
            let message = format!(
                "the count says {}, but only {} follow; the value was truncated",
                Quantity(count, "point"),
                Quantity(self.rest.len(), "byte"),
            );
            let complete_points =
                self.rest.len().checked_div(geometry.point_size()).unwrap_or_default();
            return Err(Error::malformed(message).at_item(complete_points));
        }
        let mut points = Vec::with_capacity(count);
        for index in 0..count {
            let mut point = || -> Result<[[u8; 8]; 2], Error> {
                if geometry == Geometry::MultiPoint {
                    self.header(Geometry::Point, true)?;
                }
                Ok([self.number()?, self.number()?])
            };
            let point = point().map_err(|error| error.at_item(index))?;
            points.extend(bytes::unpack_all::<P>(point.as_flattened()));
        }
        match self.rest.len() {
            0 => Ok(points),
            left => Err(Error::malformed(format_args!(
                "the geometry ends with {} left over; the value was padded, or holds another type",
                Quantity(left, "byte"),
            ))),
        }
    }

    /// Reads the next number, and returns its bytes in little-endian order.
    #[inline]
    fn number<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let (&(mut bytes), rest) = self
            .rest
            .split_first_chunk()
            .ok_or_else(|| Error::malformed("the geometry is truncated"))?;
        self.rest = rest;
        if self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// Reads an SRID, and checks it against the codec's. PostGIS and MySQL both write 0 for "no
    /// SRID", so 0 is always accepted.
    fn srid(&mut self) -> Result<(), Error> {
        match (u32::from_le_bytes(self.number()?), self.codec.srid) {
            (found @ 1.., Some(expected)) if found != expected => Err(Error::malformed(format_args!(
                "the geometry has the SRID {found}, but `srid` is {expected}; correct that, or select \
                 it with `ST_Transform`"
            ))
            .at_item(0)),
            _ => Ok(()),
        }
    }

    /// Reads the byte order, the geometry type and any SRID. `is_inner` is true for a point inside
    /// a MultiPoint.
    fn header(&mut self, expected: Geometry, is_inner: bool) -> Result<(), Error> {
        self.is_big_endian = match self.number()? {
            [order @ (0 | 1)] => order != LITTLE_ENDIAN,
            [other] => {
                return Err(Error::malformed(format_args!(
                    "{other} is not a byte order, so this is not WKB; select a geometry with \
                     `ST_AsBinary`"
                )));
            }
        };
        let code = u32::from_le_bytes(self.number()?);
        if code & HAS_SRID != 0 {
            self.srid()?;
        }
        let problem = match Geometry::ALL.into_iter().find(|each| each.code() == code & !HAS_SRID) {
            Some(found) if found == expected => return Ok(()),
            _ if is_inner => "a MultiPoint holds something other than a two-dimensional Point",
            Some(Geometry::Point) => {
                "the geometry is a Point; read one element with `shape = \"point\"`"
            }
            Some(Geometry::LineString) => {
                "the geometry is a LineString; add `shape = \"linestring\"`"
            }
            Some(Geometry::MultiPoint) if expected == Geometry::Point => {
                "the geometry is a MultiPoint; read a list, with no `shape`"
            }
            Some(Geometry::MultiPoint) => {
                "the geometry is a MultiPoint; remove `shape = \"linestring\"`"
            }
            None if matches!((code & 0xFFFF) % 1000, 3 | 6) => {
                "the geometry is a Polygon or a MultiPolygon, which mpcol does not store; select \
                 it with `ST_AsBinary`, and read it as a plain `Vec<u8>`"
            }
            None if !matches!((code & 0xFFFF) % 1000, 1 | 2 | 4) => {
                "the geometry is not a Point, a MultiPoint or a LineString; select it with \
                 `ST_AsBinary`, and read it as a plain `Vec<u8>`"
            }
            None => {
                "only a two-dimensional Point, MultiPoint or LineString is read; drop Z and M with \
                 `ST_Force2D`, and select it with `ST_AsBinary`"
            }
        };
        Err(Error::malformed(format_args!("{problem} (its type is {code:#x})")))
    }
}
