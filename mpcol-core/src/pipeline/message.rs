//! Formats a compile error in a `const`, where `format!` cannot run.
#![expect(
    clippy::arithmetic_side_effects,
    clippy::as_conversions,
    clippy::indexing_slicing,
    reason = "this runs in the compiler, which stops at any overflow"
)]

const CAPACITY: usize = 600;

/// A builder for the message of a compile error. Bytes beyond `CAPACITY` are dropped.
#[derive(Debug)]
pub struct Message {
    bytes: [u8; CAPACITY],
    len: usize,
}

impl Message {
    /// Creates a message that begins with `text`.
    pub const fn new(text: &str) -> Self {
        Self { bytes: [0; CAPACITY], len: 0 }.text(text)
    }

    /// Adds a text.
    #[must_use]
    pub const fn text(mut self, text: &str) -> Self {
        let mut rest = text.as_bytes();
        while let [byte, after @ ..] = rest {
            self = self.byte(*byte);
            rest = after;
        }
        self
    }

    /// Adds a number.
    #[must_use]
    pub const fn number(self, number: usize) -> Self {
        if number >= 10 { self.number(number / 10) } else { self }.byte(b'0' + (number % 10) as u8)
    }

    /// Adds a number with its unit.
    #[must_use]
    pub const fn quantity(self, number: usize, unit: &str) -> Self {
        self.number(number).text(" ").text(unit).text(if number == 1 { "" } else { "s" })
    }

    const fn byte(mut self, byte: u8) -> Self {
        if self.len < CAPACITY {
            self.bytes[self.len] = byte;
            self.len += 1;
        }
        self
    }

    /// Panics with the message. In a `const`, the panic is a compile error at the caller's tokens.
    #[track_caller]
    pub const fn fail(&self) -> ! {
        let bytes = self.bytes.split_at(self.len).0;
        match std::str::from_utf8(bytes) {
            Ok(text) => panic!("{}", text),
            Err(_) => panic!("this column's options cannot work"),
        }
    }
}
