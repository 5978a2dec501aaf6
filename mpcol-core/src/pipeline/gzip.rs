//! `compress = "gzip"`: standard gzip (RFC 1952) over any codec's output.

use std::io::{self, Read, Write};

use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use super::compression::{Compression, ExpansionLimit};
use crate::Error;

/// A value of up to this size is decompressed in one pass.
const UNMEASURED: usize = 16 << 20;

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
            "the value is not gzip; read rows from before `compress` with `version` and `upgrade_from`",
        ));
    }
    let damaged = |error| Error::damaged(format_args!("gzip: {error}"));
    let up_to = |bytes: usize| u64::try_from(bytes).unwrap_or(u64::MAX);
    let mut decoder = MultiGzDecoder::new(gzip).take(up_to(limit.bytes.saturating_add(1)));
    let mut out = Vec::new();
    decoder
        .by_ref()
        .take(up_to(UNMEASURED.min(limit.bytes)))
        .read_to_end(&mut out)
        .map_err(damaged)?;

    // The size in the trailer may be false, so any more is counted before it gets any memory.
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
