//! Date and time conversions that do not depend on the types of chrono or the time crate.

use super::scalar::Datum;
use crate::Error;

/// PostgreSQL's earliest date, 24 November 4714 BC, in days since 1970.
const FIRST_DAY: i64 = -2_440_588;

/// Converts days since 1970 to an array value. Refuses a date that PostgreSQL cannot store.
pub(super) fn date_datum(days: i64) -> Result<Datum<'static>, Error> {
    if days < FIRST_DAY {
        return Err(Error::lossy("an array holds no date before 4714 BC; use `codec = \"bytes\"`"));
    }
    Ok(Datum::Date(days))
}

/// Converts seconds and nanoseconds to an array value in microseconds. Refuses a time that
/// PostgreSQL cannot store exactly.
pub(super) fn micros_datum((seconds, nanoseconds): (i64, u32)) -> Result<Datum<'static>, Error> {
    date_datum(seconds.div_euclid(86_400))?;
    if !nanoseconds.is_multiple_of(1000) || nanoseconds >= 1_000_000_000 {
        return Err(Error::lossy(
            "an array holds no leap second, and no time finer than a microsecond; round it, or use \
             `codec = \"bytes\"`",
        ));
    }
    Ok(Datum::Micros(seconds.saturating_mul(1_000_000).saturating_add((nanoseconds / 1000).into())))
}

/// Converts a date or a time from PostgreSQL's text form to ISO 8601. For example,
/// `2024-01-01 00:00:00+00` becomes `2024-01-01T00:00:00+00:00`.
pub(super) fn to_iso_8601(text: &str) -> String {
    let (text, is_bc) = text.strip_suffix(" BC").map_or((text, false), |text| (text, true));
    let year = text
        .split_once('-')
        .and_then(|(year, rest)| Some((year.len(), year.parse::<i32>().ok()?, rest)));
    let mut iso = match year {
        Some((4.., year, rest)) if is_bc => format!("{:+05}-{rest}", 1_i32.saturating_sub(year)),
        Some((5.., year, rest)) => format!("{year:+}-{rest}"),
        _ => text.into(),
    };
    if iso.contains(':') && matches!(iso.as_bytes(), [.., b'+' | b'-', _, _]) {
        iso.push_str(":00");
    }
    iso.replacen(' ', "T", 1)
}

/// Returns whether a date begins with a year of fewer than four digits. Such a date must be
/// refused, because chrono would read `05-03-24` as a day in the year 5.
pub(super) fn has_short_year(word: &str) -> bool {
    let unsigned = word.trim_start_matches(['+', '-']);
    let after = unsigned.trim_start_matches(|each: char| each.is_ascii_digit());
    after.trim_start().starts_with('-') && unsigned.len().saturating_sub(after.len()) < 4
}
