//! The nine bytes of `version = N`: a magic number, N, and a checksum of both and the payload.

use crate::Error;

const MAGIC: [u8; 4] = [0x6D, 0x70, 0xBF, 0xFF];
pub(super) const HEADER_LEN: usize = 9;

fn checksum(number: u8, payload: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    for part in [&MAGIC[..], &[number], payload] {
        hasher.update(part);
    }
    hasher.finalize().to_le_bytes()
}

pub(super) fn put_header(number: u8, payload: &mut Vec<u8>) {
    *payload = [&MAGIC[..], &[number], &checksum(number, payload), payload].concat();
}

pub(super) fn has_magic(bytes: &[u8]) -> bool {
    bytes.starts_with(&MAGIC)
}

/// The byte at which a header has its version.
pub(super) fn number(bytes: &[u8]) -> Option<u8> {
    bytes.get(MAGIC.len()).copied()
}

/// The payload, if the checksum matches it. The checksum is of the true magic, whatever is stored.
pub(super) fn verified(bytes: &[u8]) -> Option<&[u8]> {
    let (&[_, _, _, _, number, ref stored @ ..], payload) =
        bytes.split_first_chunk::<HEADER_LEN>()?;
    (*stored == checksum(number, payload)).then_some(payload)
}

pub(super) fn payload(bytes: &[u8]) -> Result<&[u8], Error> {
    verified(bytes).ok_or_else(|| Error::damaged("its checksum does not match"))
}
