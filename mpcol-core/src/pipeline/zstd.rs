//! `compress = "zstd"`: a standard frame (RFC 8878) with its checksum, over any codec's output.

use std::io::{self, Read};

use zstd::bulk::{Compressor, Decompressor};
use zstd::stream::read::Decoder;
use zstd::zstd_safe::{CParameter, get_dict_id_from_frame, get_frame_content_size};

use super::advice::{needs_dictionary, not_compressed_with};
use super::compression::{Compression, ExpansionLimit};
use crate::{Error, ErrorKind};

/// zstd's highest compression level uses a window of 2^27 bytes.
const MAX_WINDOW_LOG: u32 = 27;
/// The buffer for the first attempt is at most this many times the size of the input, or
/// `MIN_CAPACITY` if that is larger.
const USUAL_RATIO: usize = 64;
const MIN_CAPACITY: usize = 4 << 20;

impl Compression {
    /// `compress = "zstd"`.
    pub const ZSTD: Self = Self {
        min_len: 13,
        compress: |bytes, _| compress(bytes),
        decompress: |frames, _, limit| decompress(frames, limit).map(Into::into),
    };
}

fn compress(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let mut compressor = Compressor::new(zstd::DEFAULT_COMPRESSION_LEVEL)?;
    compressor.set_parameter(CParameter::ChecksumFlag(true))?;
    Ok(compressor.compress(bytes)?)
}

fn decompress(frames: &[u8], limit: ExpansionLimit) -> Result<Vec<u8>, Error> {
    // The two patterns are the magic numbers of a normal frame and of a skippable frame.
    if !matches!(frames, [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..]) {
        return Err(not_compressed_with("zstd", frames));
    }
    if get_dict_id_from_frame(frames).is_some() {
        return Err(needs_dictionary("zstd"));
    }
    // The header may state the decompressed size, but the size may be false, or cover only the
    // first frame. If the first attempt fails, the real size is measured for a second attempt.
    let stated =
        get_frame_content_size(frames).ok().flatten().and_then(|size| size.try_into().ok());
    stated.map_or(Ok(()), |size| limit.check(size))?;
    let first_capacity =
        frames.len().saturating_mul(USUAL_RATIO).max(MIN_CAPACITY).min(limit.bytes);
    decompress_at_once(frames, stated.unwrap_or(first_capacity).min(first_capacity)).or_else(|_| {
        let size = decompressed_size(frames, limit.bytes).map_err(damaged)?;
        limit.check(size).and_then(|()| decompress_at_once(frames, size))
    })
}

/// Decompresses into a buffer of `capacity` bytes. zstd uses that buffer as its window, so a frame
/// that asks for a large window needs no extra memory.
fn decompress_at_once(frames: &[u8], capacity: usize) -> Result<Vec<u8>, Error> {
    let mut out = Vec::new();
    out.try_reserve_exact(capacity).map_err(|error| Error::new(ErrorKind::TooLong, error))?;
    Decompressor::new()?.decompress_to_buffer(frames, &mut out).map_err(damaged)?;
    Ok(out)
}

/// Returns the decompressed size without keeping the output. Stops counting at `max_size + 1`.
fn decompressed_size(frames: &[u8], max_size: usize) -> io::Result<usize> {
    let mut decoder = Decoder::with_buffer(frames)?;
    decoder.window_log_max(MAX_WINDOW_LOG)?;
    let read_limit = u64::try_from(max_size).unwrap_or(u64::MAX).saturating_add(1);
    Ok(io::copy(&mut decoder.take(read_limit), &mut io::sink())?.try_into().unwrap_or(usize::MAX))
}

fn damaged(error: io::Error) -> Error {
    if error.to_string().contains("Allocation error") {
        return Error::new(
            ErrorKind::TooLong,
            "there is no memory for the window that the zstd frame asks for",
        );
    }
    Error::damaged(format_args!("zstd: {error}"))
}
