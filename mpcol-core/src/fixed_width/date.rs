//! Dates under `format = "…"`.

use std::fmt::Write;

use chrono::format::{ParseResult, Parsed, StrftimeItems};
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};

use super::{Cell, Layout};
use crate::Error;
use crate::element::TextShape;
use crate::error::Excerpt;
use crate::pipeline::Options;

/// One of chrono's dates and times.
#[diagnostic::on_unimplemented(
    message = "`format` is for chrono's dates and times, and `{Self}` is not one",
    label = "remove `format`, or use `NaiveDate`, `NaiveTime`, `NaiveDateTime` or `DateTime`"
)]
pub trait Date: PartialEq + std::fmt::Debug + Sized {
    /// Writes it in a `strftime` format.
    fn write(&self, format: &str, out: &mut String) -> std::fmt::Result;
    /// Builds it from what a format gave.
    fn from_parsed(parsed: &Parsed) -> ParseResult<Self>;
}

macro_rules! dates {
    ($($date:ty: $from_parsed:expr;)*) => {$(
        impl Date for $date {
            fn write(&self, format: &str, out: &mut String) -> std::fmt::Result {
                write!(out, "{}", self.format(format))
            }

            fn from_parsed(parsed: &Parsed) -> ParseResult<Self> {
                $from_parsed(parsed)
            }
        }
    )*};
}

dates! {
    NaiveDate: Parsed::to_naive_date;
    NaiveTime: Parsed::to_naive_time;
    NaiveDateTime: |parsed: &Parsed| parsed.to_naive_datetime_with_offset(0);
    DateTime<Utc>: |parsed: &Parsed| parsed.to_datetime().map(|time| time.to_utc());
    DateTime<FixedOffset>: Parsed::to_datetime;
}

impl<T> Cell<T> {
    /// A date in the field's `format`.
    pub const fn date(layout: Layout) -> Self
    where
        T: Date,
    {
        Self::spelt(layout, TextShape::WORD, write, read)
    }
}

fn write<T: Date>(options: &Options, date: &T) -> Result<String, Error> {
    let (format, mut text) = (options.format.unwrap_or_default(), String::new());
    date.write(format, &mut text).map_err(|_| {
        Error::lossy(format_args!(
            "the format {format:?} is not valid for this type; see chrono's `strftime`"
        ))
    })?;
    if read::<T>(options, &text).as_ref() != Ok(date) {
        return Err(Error::lossy(format_args!(
            "{date:?} would not read back equal from the format {format:?}; round it, or use a \
             finer format"
        )));
    }
    Ok(text)
}

fn read<T: Date>(options: &Options, text: &str) -> Result<T, Error> {
    let (format, mut parsed) = (options.format.unwrap_or_default(), Parsed::new());
    let date = chrono::format::parse(&mut parsed, text.trim(), StrftimeItems::new(format.trim()))
        .and_then(|()| complete(&mut parsed))
        .and_then(|()| T::from_parsed(&parsed));
    date.map_err(|cause| {
        Error::malformed(format_args!(
            "{} is not a date in the format {format:?}: {cause}",
            Excerpt(text)
        ))
    })
}

/// Takes what the format leaves out as the start of its period, in UTC.
fn complete(parsed: &mut Parsed) -> ParseResult<()> {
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
