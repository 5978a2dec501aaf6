//! Fixed-width fields that hold a date or a time with `format = "…"`.

use std::fmt::Write;

use chrono::format::{Item, Numeric, Pad, ParseResult, Parsed, StrftimeItems, parse_and_remainder};
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};

use super::{Cell, CellLayout, strftime};
use crate::Error;
use crate::element::TextShape;
use crate::error::Excerpt;

/// A date or time type of chrono or the time crate.
#[diagnostic::on_unimplemented(
    message = "`format` is for dates and times, and `{Self}` is not one",
    label = "remove `format`, or use a date or a time of chrono or the time crate",
    note = "those need mpcol's feature `chrono` or `time`"
)]
pub trait Date: PartialEq + std::fmt::Debug + Sized {
    /// Whether the type has a date, and whether it has a time of day.
    const PARTS: (bool, bool);

    /// Appends the value to `out` in a `strftime` format.
    fn write(&self, format: &str, out: &mut String) -> std::fmt::Result;
    /// Builds the value from the fields that chrono parsed.
    fn from_parsed(parsed: &Parsed) -> Result<Self, String>;
}

macro_rules! dates {
    ($($date:ty: $parts:expr, $from_parsed:expr;)*) => {$(
        impl Date for $date {
            const PARTS: (bool, bool) = $parts;

            fn write(&self, format: &str, out: &mut String) -> std::fmt::Result {
                write!(out, "{}", self.format(format))
            }

            fn from_parsed(parsed: &Parsed) -> Result<Self, String> {
                $from_parsed(parsed).map_err(describe)
            }
        }
    )*};
}

dates! {
    NaiveDate: (true, false), Parsed::to_naive_date;
    NaiveTime: (false, true), Parsed::to_naive_time;
    NaiveDateTime: (true, true), |parsed: &Parsed| parsed.to_naive_datetime_with_offset(0);
    DateTime<Utc>: (true, true), |parsed: &Parsed| parsed.to_datetime().map(|time| time.to_utc());
    DateTime<FixedOffset>: (true, true), Parsed::to_datetime;
}

#[cfg(feature = "time")]
mod through_chrono {
    use super::{Date, Parsed};
    use crate::element::time::ChronoEquivalent;

    macro_rules! dates {
        ($($date:ty),*) => {$(
            #[diagnostic::do_not_recommend]
            impl Date for $date {
                const PARTS: (bool, bool) = <Self as ChronoEquivalent>::Chrono::PARTS;

                fn write(&self, format: &str, out: &mut String) -> std::fmt::Result {
                    self.to_chrono().map_err(|_| std::fmt::Error)?.write(format, out)
                }

                fn from_parsed(parsed: &Parsed) -> Result<Self, String> {
                    Self::from_chrono(Date::from_parsed(parsed)?).map_err(|error| error.to_string())
                }
            }
        )*};
    }

    dates!(
        time::Date,
        time::Time,
        time::PrimitiveDateTime,
        time::UtcDateTime,
        time::OffsetDateTime
    );
}

impl<T> Cell<T> {
    /// Creates a cell for a date or a time in the field's `format`.
    pub const fn date(layout: CellLayout) -> Self
    where
        T: Date,
    {
        let mut cell = Self::plain(layout, TextShape::WORD, write, read);
        if let Some(format) = layout.format {
            cell.why_format_invalid = strftime::why_unsupported(format, T::PARTS, layout.width());
        }
        cell
    }
}

fn write<T: Date>(layout: &CellLayout, date: &T) -> Result<String, Error> {
    let format = layout.format.unwrap_or_default();
    let mut text = String::new();
    date.write(format, &mut text).map_err(|_| {
        Error::lossy(format_args!(
            "the format {format:?} is not valid for this type; see chrono's `strftime`"
        ))
    })?;
    if read::<T>(layout, &text).as_ref() != Ok(date) {
        return Err(Error::lossy(format_args!(
            "{date:?} would not read back equal from the format {format:?}; round it, or use a \
             finer format"
        )));
    }
    Ok(text)
}

fn read<T: Date>(layout: &CellLayout, text: &str) -> Result<T, Error> {
    let format = layout.format.unwrap_or_default();
    let mut parsed = Parsed::new();
    let date = parse(&mut parsed, text.trim(), format.trim(), layout.options.fill).and_then(|()| {
        fill_missing_fields(&mut parsed).map_err(describe).and_then(|()| T::from_parsed(&parsed))
    });
    date.map_err(|cause| {
        Error::malformed(format_args!(
            "{} is not a date in the format {format:?}: {cause}",
            Excerpt(text)
        ))
    })
}

fn describe(error: chrono::ParseError) -> String {
    error.to_string()
}

/// Parses `text` one format specifier at a time, and checks that each number has all its digits.
///
/// chrono accepts too few digits for any number, so it would read the truncated `25.12.202` as a
/// date in the year 202. A short day or month is safe only if other characters mark both of its
/// ends, as in `5.3.2024`.
fn parse(parsed: &mut Parsed, text: &str, format: &str, fill: Option<char>) -> Result<(), String> {
    let is_digit = |each: char| each.is_ascii_digit();
    let mut rest = text;
    let mut follows_number = fill.is_some_and(is_digit);
    let mut items = StrftimeItems::new(format).peekable();
    while let Some(item) = items.next() {
        let after = parse_and_remainder(parsed, rest, [&item].into_iter()).map_err(describe)?;
        let taken = rest.strip_suffix(after).unwrap_or(rest);
        rest = after;
        let Item::Numeric(number, pad) = item else {
            follows_number = false;
            continue;
        };
        let is_last = after.is_empty();
        let has_neighbour = follows_number || matches!(items.peek(), Some(Item::Numeric(..)));
        let (digits, has_all_digits) = match (number, pad) {
            (Numeric::Year | Numeric::IsoYear, Pad::Zero) => {
                (4, taken.trim_start_matches([' ', '+', '-']).len() >= 4)
            }
            (Numeric::Nanosecond, Pad::Zero) => (9, taken.len() >= 9),
            (_, Pad::None) => (0, true),
            // The number's padding space may have been consumed with the white space before it.
            (_, Pad::Space) if !has_neighbour && text.trim_end_matches(taken).ends_with(' ') => {
                (0, true)
            }
            (number, _) => {
                let digits = if number == Numeric::Ordinal { 3 } else { 2 };
                (digits, taken.len() >= digits || !(is_last || has_neighbour))
            }
        };
        if !has_all_digits {
            return Err(format!(
                "{digits} digits are expected at {taken:?}, so the date may be cut off, or in \
                 another order"
            ));
        }
        follows_number = true;
    }
    if rest.is_empty() { Ok(()) } else { Err("more text follows the date".into()) }
}

/// Fills in the fields that the format omits, with the start of the period and with UTC. For
/// example, `2024-03` in the format `%Y-%m` becomes 1 March 2024 at 00:00 UTC.
fn fill_missing_fields(parsed: &mut Parsed) -> ParseResult<()> {
    if parsed.offset().is_none() {
        parsed.set_offset(0)?;
    }
    if parsed.timestamp().is_some() {
        return Ok(());
    }
    if parsed.hour_mod_12().is_none() {
        parsed.set_hour(0)?;
    }
    if parsed.minute().is_none() {
        parsed.set_minute(0)?;
    }
    if parsed.day().is_none() && parsed.ordinal().is_none() && parsed.weekday().is_none() {
        parsed.set_day(1)?;
        if parsed.month().is_none() {
            parsed.set_month(1)?;
        }
    }
    Ok(())
}
