//! `compress = "gzip"`: standard gzip (RFC 1952) over any codec's output.

use std::io::{self, Read, Write};

use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use super::compression::{Compression, ExpansionLimit};
use crate::Error;

/// Deflate stands for at most so many bytes with one.
const GREATEST_RATIO: usize = 1032;

impl Compression {
    /// `compress = "gzip"`.
    pub const GZIP: Self = Self {
        least_len: 20,
        compress: |bytes, _| compress(bytes),
        decompress: |gzip, _, limit| decompress(gzip, limit).map(Into::into),
    };
}

fn compress(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?)
}

fn decompress(gzip: &[u8], limit: ExpansionLimit) -> Result<Vec<u8>, Error> {
    if !gzip.starts_with(&[0x1f, 0x8b]) {
        return Err(Error::malformed(
            "the value is not gzip; read rows from before `compress` with `version` and \
             `upgrade_from`",
        ));
    }
    let damaged = |error| Error::damaged(format_args!("gzip: {error}"));
    let up_to = |bytes: usize| u64::try_from(bytes).unwrap_or(u64::MAX);
    let mut decoder = MultiGzDecoder::new(gzip).take(up_to(limit.bytes.saturating_add(1)));
    // The trailer states the size, but may be false, or be that of only the last member. It gets
    // memory if it is possible and allowed. Anything beyond it is counted first.
    let stated = gzip.last_chunk().and_then(|size| usize::try_from(u32::from_le_bytes(*size)).ok());
    let most = limit.bytes.min(gzip.len().saturating_mul(GREATEST_RATIO));
    let stated = stated.filter(|size| *size <= most).unwrap_or_default();
    let mut out = Vec::with_capacity(stated);
    decoder.by_ref().take(up_to(stated)).read_to_end(&mut out).map_err(damaged)?;

    let more = io::copy(&mut decoder, &mut io::sink()).map_err(damaged)?;
    let size = out.len().saturating_add(more.try_into().unwrap_or(usize::MAX));
    limit.check(size)?;
    if more > 0 {
        drop(out);
        out = vec![0; size];
        MultiGzDecoder::new(gzip).read_exact(&mut out).map_err(damaged)?;
    }
    Ok(out)
}
