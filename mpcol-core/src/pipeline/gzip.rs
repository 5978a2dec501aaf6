//! `compress = "gzip"` (RFC 1952) and `compress = "zlib"` (RFC 1950), over any codec's output.

use std::io::{self, Read, Write};

use flate2::bufread::{MultiGzDecoder, ZlibDecoder};
use flate2::write::{GzEncoder, ZlibEncoder};

use super::advice::{needs_dictionary, not_compressed_with};
use super::compression::{Compression, ExpansionLimit};
use crate::Error;

/// One byte of deflate data expands to at most this many bytes.
const MAX_RATIO: usize = 1032;
/// zlib does not state a value's size, so the first attempt allows for this ratio.
const USUAL_RATIO: usize = 16;

impl Compression {
    /// `compress = "gzip"`.
    pub const GZIP: Self = Self {
        min_len: 20,
        compress: |bytes, _| {
            let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(bytes)?;
            Ok(encoder.finish()?)
        },
        decompress: |gzip, _, limit| gunzip(gzip, limit).map(Into::into),
    };

    /// `compress = "zlib"`.
    pub const ZLIB: Self = Self {
        min_len: 8,
        compress: |bytes, _| {
            let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(bytes)?;
            Ok(encoder.finish()?)
        },
        decompress: |zlib, _, limit| unzlib(zlib, limit).map(Into::into),
    };
}

fn gunzip(gzip: &[u8], limit: ExpansionLimit) -> Result<Vec<u8>, Error> {
    if !gzip.starts_with(&[0x1f, 0x8b]) {
        return Err(not_compressed_with("gzip", gzip));
    }
    // The trailer states the decompressed size, but the size may be false, or cover only the last
    // gzip member.
    let stated = gzip.last_chunk().and_then(|size| usize::try_from(u32::from_le_bytes(*size)).ok());
    let max_size = limit.bytes.min(gzip.len().saturating_mul(MAX_RATIO));
    let expected = stated.filter(|size| *size <= max_size).unwrap_or_default();
    inflate("gzip", &mut MultiGzDecoder::new(gzip), MultiGzDecoder::new(gzip), expected, limit)
}

fn unzlib(zlib: &[u8], limit: ExpansionLimit) -> Result<Vec<u8>, Error> {
    // In a zlib header, the low four bits of the first byte are 8 (deflate), and the two bytes form
    // a multiple of 31.
    let header = zlib.first_chunk().map(|header| u16::from_be_bytes(*header));
    let Some(header) =
        header.filter(|header| header & 0x0F00 == 0x0800 && header.is_multiple_of(31))
    else {
        return Err(not_compressed_with("zlib", zlib));
    };
    if header & 0x20 != 0 {
        return Err(needs_dictionary("zlib"));
    }
    let expected = zlib.len().saturating_mul(USUAL_RATIO).min(limit.bytes);
    let mut decoder = ZlibDecoder::new(zlib);
    let bytes = inflate("zlib", &mut decoder, ZlibDecoder::new(zlib), expected, limit)?;
    if decoder.get_ref().is_empty() {
        Ok(bytes)
    } else {
        Err(Error::damaged("zlib: more bytes follow its end"))
    }
}

/// Decompresses a value without allocating more than the limit allows.
///
/// The first `expected` bytes are read into memory, and any further bytes are only counted. If
/// there are further bytes and the total is within the limit, `second_decoder` decompresses the
/// value again into a buffer of the exact size.
fn inflate(
    name: &str,
    decoder: &mut impl Read,
    mut second_decoder: impl Read,
    expected: usize,
    limit: ExpansionLimit,
) -> Result<Vec<u8>, Error> {
    let damaged = |error| Error::damaged(format_args!("{name}: {error}"));
    let to_u64 = |bytes: usize| u64::try_from(bytes).unwrap_or(u64::MAX);
    let mut decoder = decoder.take(to_u64(limit.bytes.saturating_add(1)));
    let mut out = Vec::with_capacity(expected);
    decoder.by_ref().take(to_u64(expected)).read_to_end(&mut out).map_err(damaged)?;

    let more = io::copy(&mut decoder, &mut io::sink()).map_err(damaged)?;
    let size = out.len().saturating_add(more.try_into().unwrap_or(usize::MAX));
    limit.check(size)?;
    if more > 0 {
        drop(out);
        out = vec![0; size];
        second_decoder.read_exact(&mut out).map_err(damaged)?;
    }
    Ok(out)
}
