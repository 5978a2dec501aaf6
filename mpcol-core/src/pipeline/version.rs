//! The nine-byte header that `version = N` puts before the payload.
//!
//! It holds a magic number (4 bytes), N (1 byte), and a CRC-32 (4 bytes) of the magic number, N and
//! the payload.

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

/// Returns the version number in the header, without verifying the header.
pub(super) fn number(bytes: &[u8]) -> Option<u8> {
    bytes.get(MAGIC.len()).copied()
}

/// Returns the payload, if the checksum matches.
///
/// The checksum is calculated with `MAGIC` instead of the first four stored bytes. A value in which
/// only the magic number is damaged therefore still passes, and can be recognized.
pub(super) fn verified(bytes: &[u8]) -> Option<&[u8]> {
    let (&[_, _, _, _, number, ref stored @ ..], payload) =
        bytes.split_first_chunk::<HEADER_LEN>()?;
    (*stored == checksum(number, payload)).then_some(payload)
}

pub(super) fn payload(bytes: &[u8]) -> Result<&[u8], Error> {
    verified(bytes).ok_or_else(|| Error::damaged("its checksum does not match"))
}
