//! `compress = "pco"`: compresses each number of an item as a separate series.
//!
//! For example, a list of `(x, y)` points becomes one series of all `x` and one series of all `y`.
//! A [`Lane`] names the number type of one series: these points have two `F64` lanes.
//!
//! The container holds a magic byte, a mode byte, the number of items, a body and a checksum. The
//! manual's page on formats describes it.

use std::borrow::Cow;

use pco::data_types::Number;
use pco::standalone::{DecompressorItem, FileDecompressor, simple_compress};
use pco::{ChunkConfig, FULL_BATCH_N};

use super::compression::{Compression, ExpansionLimit};
use crate::Error;
use crate::codec::{Shape, bytes};
use crate::element::{Lane, Packable};

const MAGIC: u8 = b'P';
/// The mode in which the body holds the uncompressed items, as the `bytes` codec stores them.
const MODE_UNCOMPRESSED: u8 = 0;
/// The mode in which the body holds one pco file for each number of an item.
const MODE_SERIES: u8 = 1;

/// The length of an empty value: the magic, the mode, the count and the checksum.
const MIN_LEN: usize = 10;
/// A lower bound for the overhead of one series: its lane code, its length and pco's headers.
const MIN_SERIES_LEN: usize = 16;

impl Compression {
    /// `compress = "pco"`.
    pub const PCO: Self = Self { min_len: MIN_LEN, compress, decompress };
}

/// The position of one series in the packed items.
#[derive(Clone, Copy)]
struct Stride {
    /// The offset of the series' number within each item, in bytes.
    offset: usize,
    item_size: usize,
}

/// Calls a generic function with the number type that a lane names.
macro_rules! with_lane_type {
    ($lane:expr, $function:ident $arguments:tt) => {
        match $lane {
            Lane::U8 => $function::<u8> $arguments,
            Lane::U16 => $function::<u16> $arguments,
            Lane::U32 => $function::<u32> $arguments,
            Lane::U64 => $function::<u64> $arguments,
            Lane::I8 => $function::<i8> $arguments,
            Lane::I16 => $function::<i16> $arguments,
            Lane::I32 => $function::<i32> $arguments,
            Lane::I64 => $function::<i64> $arguments,
            Lane::F32 => $function::<f32> $arguments,
            Lane::F64 => $function::<f64> $arguments,
        }
    };
}

#[expect(clippy::as_conversions, reason = "the discriminant is the stored byte")]
fn lane_code(lane: Lane) -> u8 {
    lane as u8
}

/// Returns the lanes of an item with their positions, and the size of an item in bytes.
fn item_layout(shape: &Shape) -> (Vec<(Lane, Stride)>, usize) {
    let item_size = shape.item_len.max(1);
    let mut offset = 0_usize;
    let mut lanes = Vec::new();
    // A codec that declares no lanes stores a string, which is one series of bytes.
    shape.lanes.unwrap_or(u8::lanes)(&mut lanes);
    let lanes = lanes.into_iter().map(|lane| {
        let stride = Stride { offset, item_size };
        offset = offset.saturating_add(with_lane_type!(lane, size_of()));
        (lane, stride)
    });
    (lanes.collect(), item_size)
}

fn length_bytes(length: usize) -> Result<[u8; 4], Error> {
    u32::try_from(length).map(u32::to_le_bytes).map_err(Error::lossy)
}

fn compress(packed: &[u8], shape: &Shape) -> Result<Vec<u8>, Error> {
    let (lanes, item_size) = item_layout(shape);
    let series = compress_all(packed, &lanes)?;
    let (mode, body) =
        series.as_deref().map_or((MODE_UNCOMPRESSED, packed), |series| (MODE_SERIES, series));

    let mut out = Vec::with_capacity(body.len().saturating_add(MIN_LEN));
    out.extend([MAGIC, mode]);
    out.extend(length_bytes(packed.chunks_exact(item_size).len())?);
    out.extend(body);
    out.extend(crc32fast::hash(&out).to_le_bytes());
    Ok(out)
}

/// Returns the body with all series compressed, or `None` if it is not smaller than `packed`.
fn compress_all(packed: &[u8], lanes: &[(Lane, Stride)]) -> Result<Option<Vec<u8>>, Error> {
    if packed.len() <= lanes.len().saturating_mul(MIN_SERIES_LEN) {
        return Ok(None);
    }
    let mut body = Vec::new();
    for &(lane, stride) in lanes {
        let file = with_lane_type!(lane, compress_series(packed, stride))?;
        body.push(lane_code(lane));
        body.extend(length_bytes(file.len())?);
        body.extend(file);
    }
    Ok((body.len() < packed.len()).then_some(body))
}

fn compress_series<N: Number + Packable>(packed: &[u8], stride: Stride) -> Result<Vec<u8>, Error> {
    let items = packed.chunks_exact(stride.item_size);
    let series: Vec<N> = items.map(|item| bytes::unpack(item.split_at(stride.offset).1)).collect();
    simple_compress(&series, &ChunkConfig::default().with_enable_8_bit(true)).map_err(Error::lossy)
}

fn decompress<'a>(
    container: &'a [u8],
    shape: &Shape,
    limit: ExpansionLimit,
) -> Result<Cow<'a, [u8]>, Error> {
    let (mode, count, mut body) = parse_container(container)?;
    let (lanes, item_size) = item_layout(shape);
    let size = count.saturating_mul(item_size);
    limit.check(size)?;
    match mode {
        MODE_UNCOMPRESSED if body.len() == size => return Ok(body.into()),
        MODE_UNCOMPRESSED => return Err(wrong_item_type()),
        MODE_SERIES => {}
        _ => {
            return Err(Error::malformed(format_args!(
                "the pco container's mode {mode} is unknown; update mpcol"
            )));
        }
    }

    let mut packed = Vec::new();
    for (lane, stride) in lanes {
        let series = body.split_first_chunk().and_then(
            |(&[found, ref length @ ..], rest): (&[u8; 5], _)| {
                rest.split_at_checked(read_length(*length)).filter(|_| found == lane_code(lane))
            },
        );
        let (file, rest) = series.ok_or_else(wrong_item_type)?;
        with_lane_type!(lane, decompress_series(file, count, stride, &mut packed))?;
        body = rest;
    }
    if body.is_empty() { Ok(packed.into()) } else { Err(wrong_item_type()) }
}

/// Verifies a container, and returns its mode, its number of items and its body.
fn parse_container(container: &[u8]) -> Result<(u8, usize, &[u8]), Error> {
    if container.first() != Some(&MAGIC) {
        return Err(Error::malformed(
            "the value is not a pco container; read rows from before `compress` with `version` \
             and `upgrade_from`",
        ));
    }
    let content = container.split_last_chunk().and_then(|(content, &checksum)| {
        content
            .split_first_chunk::<6>()
            .filter(|_| crc32fast::hash(content).to_le_bytes() == checksum)
    });
    let (&[_, mode, ref count @ ..], body) =
        content.ok_or_else(|| Error::damaged("its checksum does not match"))?;
    Ok((mode, read_length(*count), body))
}

fn read_length(bytes: [u8; 4]) -> usize {
    u32::from_le_bytes(bytes).try_into().unwrap_or(usize::MAX)
}

fn wrong_item_type() -> Error {
    Error::malformed(
        "the pco container holds items of another type; read them with `version` and \
         `upgrade_from`",
    )
}

/// Decompresses one series into its positions in `packed`.
///
/// It works one batch at a time, so that `packed` grows only as real data arrives. A false `count`
/// therefore cannot cause a large allocation.
fn decompress_series<N: Number + Packable>(
    file: &[u8],
    count: usize,
    stride: Stride,
    packed: &mut Vec<u8>,
) -> Result<(), Error> {
    let damaged = |error| Error::damaged(format_args!("{error}"));
    let miscounted = || Error::damaged("a series is not as long as its count says");
    let (decompressor, mut rest) = FileDecompressor::new(file).map_err(damaged)?;
    let mut batch = [N::default(); 8 * FULL_BATCH_N];
    let mut start = 0_usize;
    let size = count.saturating_mul(stride.item_size);

    while let DecompressorItem::Chunk(mut chunk) =
        decompressor.chunk_decompressor(rest).map_err(damaged)?
    {
        loop {
            let progress = chunk.read(&mut batch).map_err(damaged)?;
            let end = start.saturating_add(progress.n_processed.saturating_mul(stride.item_size));
            if end > size {
                return Err(miscounted());
            }
            grow(packed, end, size);
            for (item, number) in packed
                .split_at_mut(start)
                .1
                .chunks_exact_mut(stride.item_size)
                .zip(batch.iter().take(progress.n_processed))
            {
                bytes::pack(number, item.split_at_mut(stride.offset).1);
            }
            start = end;
            if progress.finished {
                break;
            }
        }
        rest = chunk.into_src();
    }
    if start == size { Ok(()) } else { Err(miscounted()) }
}

/// Extends the buffer with zeros to at least `length`. When it must reallocate, it reserves twice
/// `length`, but never more than `max_capacity`.
fn grow(buffer: &mut Vec<u8>, length: usize, max_capacity: usize) {
    if length > buffer.capacity() {
        buffer
            .reserve_exact(length.saturating_mul(2).min(max_capacity).saturating_sub(buffer.len()));
    }
    buffer.resize(length.max(buffer.len()), 0);
}
