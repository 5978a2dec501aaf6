//! `compress = "gzip"`: standard gzip (RFC 1952) over any codec's output.

use std::io::{Read, Write};

use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use super::compression::{Compression, ExpansionLimit};
use crate::Error;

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
    let mut decoder = MultiGzDecoder::new(gzip);
    let mut out = Vec::new();
    // The size in the trailer may be false, so the buffer grows with the data, and never past the
    // limit by more than the one byte that shows it was passed.
    loop {
        let room = limit.bytes.saturating_sub(out.len()).saturating_add(1);
        let step = out.len().max(gzip.len()).max(4096).min(room);
        out.reserve_exact(step);
        let mut next = decoder.by_ref().take(step.try_into().unwrap_or(u64::MAX));
        let read = next
            .read_to_end(&mut out)
            .map_err(|error| Error::damaged(format_args!("gzip: {error}")))?;
        limit.check(out.len())?;
        if read < step {
            return Ok(out);
        }
    }
}
