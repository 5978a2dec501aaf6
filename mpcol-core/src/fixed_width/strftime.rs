//! Detects at compile time a `format` with which no date could be read or written. chrono's own
//! format parser cannot be used, because it is not `const`.

// Each bit is a component of a date or a time that a specifier can provide.

const YEAR: u16 = 1;
const MONTH: u16 = 1 << 1;
const DAY: u16 = 1 << 2;
const WEEK: u16 = 1 << 3;
const WEEKDAY: u16 = 1 << 4;
/// An hour from 1 to 12.
const HOUR: u16 = 1 << 5;
/// Morning or afternoon.
const AM_PM: u16 = 1 << 6;
/// Anything else.
const OTHER: u16 = 1 << 7;
const DATE: u16 = YEAR | MONTH | DAY;

/// Returns the components that a specifier provides, and the minimum number of characters that it
/// needs with its default padding. Returns `None` for an unknown specifier.
const fn specifier(letter: u8) -> Option<(u16, usize)> {
    Some(match letter {
        b'Y' | b'G' => (YEAR, 4),
        b'y' | b'g' => (YEAR, 2),
        b'm' => (MONTH, 2),
        b'b' | b'B' | b'h' => (MONTH, 3),
        b'd' | b'e' => (DAY, 1),
        b'j' => (MONTH | DAY, 1),
        b'U' | b'W' | b'V' => (WEEK, 1),
        b'a' | b'A' | b'u' | b'w' => (WEEKDAY, 1),
        b'D' | b'x' | b'F' | b'v' => (DATE, 6),
        b'c' | b'+' | b's' => (DATE | HOUR | AM_PM, 1),
        b'I' | b'l' => (HOUR, 1),
        b'p' | b'P' => (AM_PM, 2),
        b'H' | b'k' | b'R' | b'T' | b'X' | b'r' => (HOUR | AM_PM, 1),
        b'C' | b'q' | b'M' | b'S' | b'f' | b'z' | b'Z' => (OTHER, 0),
        b't' | b'n' | b'%' => (0, 0),
        _ => return None,
    })
}

/// Returns why the format cannot work in `width` characters, or `None` if no problem is found.
/// `has_day` and `has_time` say whether the type has a date and a time of day.
pub(super) const fn why_unsupported(
    format: &str,
    (has_day, has_time): (bool, bool),
    width: usize,
) -> Option<&'static str> {
    let mut rest = format.as_bytes();
    let mut provided = 0;
    let mut min_width = 0_usize;
    while let [first, after @ ..] = rest {
        rest = after;
        if *first != b'%' {
            min_width = min_width.saturating_add(if first.is_ascii_graphic() { 1 } else { 0 });
            continue;
        }
        let mut is_padded = true;
        while let [b'-' | b'_' | b'0' | b'#' | b':' | b'.' | b'3' | b'6' | b'9', after @ ..] = rest
        {
            rest = after;
            is_padded = false;
        }
        let [letter, after @ ..] = rest else { return Some(UNKNOWN_SPECIFIER) };
        let Some((components, length)) = specifier(*letter) else { return Some(UNKNOWN_SPECIFIER) };
        rest = after;
        provided = provided | components;
        // `%d` counts as two characters, because a day that follows another number needs both of
        // its digits.
        let length = if *letter == b'd' { 2 } else { length };
        min_width = min_width.saturating_add(if is_padded { length } else { 0 });
    }
    Some(match provided {
        0 => {
            "this `format` has no `%` specifier; write it for chrono's `strftime`, like \"%Y%m%d\""
        }
        _ if has_day && provided & YEAR == 0 => "this `format` has no year; add `%Y`",
        _ if has_day && provided & (DAY | MONTH | WEEK) == DAY => {
            "this `format` has a day, but no month; add `%m`, and note that `%M` is the minute"
        }
        _ if has_day && provided & (WEEKDAY | WEEK | DAY) == WEEKDAY => {
            "this `format` has a weekday, but no week or day; add `%d`"
        }
        _ if has_time && provided & (HOUR | AM_PM) == HOUR => {
            "this `format` has an hour from 1 to 12, but no `%p`; add it, or use `%H`"
        }
        _ if width > 0 && min_width > width => "this `format` is wider than max_len; raise max_len",
        _ => return None,
    })
}

const UNKNOWN_SPECIFIER: &str =
    "this `format` has a specifier that chrono's `strftime` does not know";
