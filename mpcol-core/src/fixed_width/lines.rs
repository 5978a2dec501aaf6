//! Splits a file into lines, with one line in memory at a time. It accepts the encodings and line
//! breaks that text editors write.

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

use crate::{Error, ErrorKind};

/// The number of extra bytes that a line may have beyond the record's width, for trailing spaces.
const MAX_EXTRA_BYTES: usize = 4096;
/// DOS editors end a file with Ctrl-Z.
const END_OF_FILE: char = '\u{1a}';

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    Utf8,
    Utf16 { is_big_endian: bool },
}

enum FileState<R> {
    Unopened(R),
    Open(OpenFile<R>),
    Ended,
}

/// An open file whose encoding has been detected. The bytes that were read to detect it are put
/// back in front of the reader, except for a byte-order mark.
struct OpenFile<R> {
    bytes: BufReader<Chain<Cursor<Vec<u8>>, R>>,
    encoding: Encoding,
    /// Whether the previous line ended in `\r`, so that a following `\n` is part of the same line
    /// break.
    follows_cr: bool,
}

pub(super) struct Lines<R> {
    state: FileState<R>,
    width: usize,
    number: usize,
    bytes: Vec<u8>,
    text: String,
}

impl<R: Read> Lines<R> {
    pub(super) fn new(reader: R, width: usize) -> Self {
        Self {
            state: FileState::Unopened(reader),
            width,
            number: 0,
            bytes: Vec::new(),
            text: String::new(),
        }
    }

    /// Returns the number of the line that was read last. The first line is 1.
    pub(super) fn number(&self) -> usize {
        self.number
    }

    /// Returns the next line that is not blank, or `None` at the end of the file.
    pub(super) fn next_non_blank(&mut self) -> Result<Option<&str>, Error> {
        while let Some(encoding) = self.next_bytes()? {
            decode(&self.bytes, encoding, &mut self.text)?;
            let is_last = matches!(self.state, FileState::Ended);
            if !(self.text.trim().is_empty() || (is_last && self.text.chars().eq([END_OF_FILE]))) {
                return Ok(Some(&self.text));
            }
        }
        Ok(None)
    }

    /// Reads the next line into `bytes`, and returns its encoding. Returns `None` at the end of the
    /// file. After an error, no more lines are read.
    fn next_bytes(&mut self) -> Result<Option<Encoding>, Error> {
        self.number = self.number.saturating_add(1);
        let mut file = match std::mem::replace(&mut self.state, FileState::Ended) {
            FileState::Unopened(reader) => OpenFile::open(reader)?,
            FileState::Open(file) => file,
            FileState::Ended => return Ok(None),
        };
        let max_bytes = self.width.saturating_mul(4).saturating_add(MAX_EXTRA_BYTES);
        self.bytes.clear();
        let has_more = file.read_line(&mut self.bytes, max_bytes)?;
        if self.bytes.len() > max_bytes {
            return Err(Error::new(
                ErrorKind::TooLong,
                format_args!(
                    "the line is longer than {max_bytes} bytes, but the record has {} characters; \
                     check that the file has line breaks and holds this record type",
                    self.width,
                ),
            ));
        }
        let encoding = file.encoding;
        if has_more {
            self.state = FileState::Open(file);
        }
        Ok(Some(encoding))
    }
}

impl<R: Read> OpenFile<R> {
    fn open(mut reader: R) -> io::Result<Self> {
        let mut start = Vec::new();
        reader.by_ref().take(3).read_to_end(&mut start)?;
        let (encoding, without_bom) = match start.as_slice() {
            [0xFF, 0xFE, rest @ ..] => (Encoding::Utf16 { is_big_endian: false }, rest),
            [0xFE, 0xFF, rest @ ..] => (Encoding::Utf16 { is_big_endian: true }, rest),
            [0xEF, 0xBB, 0xBF, rest @ ..] | rest => (Encoding::Utf8, rest),
        };
        let bytes = BufReader::new(Cursor::new(without_bom.to_vec()).chain(reader));
        Ok(Self { bytes, encoding, follows_cr: false })
    }

    /// Reads until the line ends, or is longer than `max_bytes`. Returns `false` at the end of the
    /// file.
    fn read_line(&mut self, line: &mut Vec<u8>, max_bytes: usize) -> io::Result<bool> {
        while line.len() <= max_bytes {
            let start = line.len();
            let Some(unit) = self.push_unit(line)? else { return Ok(false) };
            let follows_cr = std::mem::replace(&mut self.follows_cr, unit == u16::from(b'\r'));
            if self.follows_cr || unit == u16::from(b'\n') {
                line.truncate(start);
                if self.follows_cr || !follows_cr {
                    break;
                }
            }
        }
        Ok(true)
    }

    /// Reads one code unit, appends its bytes to `line`, and returns it.
    fn push_unit(&mut self, line: &mut Vec<u8>) -> io::Result<Option<u16>> {
        let Some(first) = self.push_byte(line)? else { return Ok(None) };
        Ok(match self.encoding {
            Encoding::Utf8 => Some(first.into()),
            Encoding::Utf16 { is_big_endian } => {
                self.push_byte(line)?.map(|second| code_unit([first, second], is_big_endian))
            }
        })
    }

    fn push_byte(&mut self, line: &mut Vec<u8>) -> io::Result<Option<u8>> {
        let byte = loop {
            match self.bytes.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                buffer => break buffer?.first().copied(),
            }
        };
        self.bytes.consume(byte.iter().len());
        line.extend(byte);
        Ok(byte)
    }
}

fn code_unit(bytes: [u8; 2], is_big_endian: bool) -> u16 {
    if is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
}

fn decode(bytes: &[u8], encoding: Encoding, text: &mut String) -> Result<(), Error> {
    text.clear();
    if let Encoding::Utf16 { is_big_endian } = encoding {
        let invalid =
            || Error::malformed("the line is not valid UTF-16; the file was truncated or damaged");
        let (units, []) = bytes.as_chunks() else { return Err(invalid()) };
        for character in
            char::decode_utf16(units.iter().map(|&unit| code_unit(unit, is_big_endian)))
        {
            text.push(character.map_err(|_| invalid())?);
        }
    } else if !bytes.contains(&0) {
        text.push_str(crate::stored::utf8(bytes)?);
    }
    if text.contains('\0') || (text.is_empty() && !bytes.is_empty()) {
        return Err(Error::malformed(
            "the line holds NUL, so the file is not UTF-8 text: it may be UTF-16 with no \
             byte-order mark, or UTF-32; save it as UTF-8",
        ));
    }
    Ok(())
}
