//! chrono's dates and times as elements. Their text is ISO 8601, and their bytes count from the
//! Unix epoch.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Utc};

use super::calendar::{date_datum, has_short_year, micros_datum, to_iso_8601};
use super::packable::packed_as;
use super::scalar::{Datum, ScalarSink, ScalarSource};
use super::text::{TextReader, TextWriter};
use super::{Element, SearchableItem, TextShape, invalid_text};
use crate::native::Scalar;
use crate::{Error, single_item_list};

macro_rules! iso_8601 {
    ($($date:ty: $example:literal, canonical $is_canonical:literal, [$($scalar:tt)*];)*) => {$(
        impl Element for $date {
            const TEXT: TextShape = TextShape {
                is_canonical: $is_canonical,
                is_date: true,
                ..TextShape::WORD.with_min_len($example.len())
            };

            fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
                // chrono documents its `Debug` output as ISO 8601. That format cannot represent an
                // offset with seconds, or a leap second in the middle of a minute.
                let text = format!("{self:?}");
                if text.parse() != Ok(*self) {
                    return Err(Error::lossy(format_args!(
                        "{text} would not read back equal as ISO 8601; use `codec = \"bytes\"`"
                    )));
                }
                writer.text(&text)
            }

            fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
                reader.word(|word| {
                    let parsed = word.parse().or_else(|_| to_iso_8601(word).parse());
                    parsed.ok().filter(|_| !has_short_year(word)).ok_or_else(|| invalid_text(word, "date or time", concat!("write it like ", $example)))
                })
            }

            scalar!($($scalar)*);
        }

        single_item_list!([] $date);
    )*};
}

/// Implements the array methods of `Element` for a date or a time. The arguments are its [`Scalar`]
/// variant, its [`Datum`] variant, and the conversions to and from the `Datum`. With no arguments,
/// the type cannot be stored in an array.
macro_rules! scalar {
    () => {
        const __SCALAR: Option<Scalar> = None;
    };
    ($scalar:ident $datum:ident $into:expr, $from:expr) => {
        const __SCALAR: Option<Scalar> = Some(Scalar::$scalar);

        fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
            let into: fn(Self) -> Result<Datum<'static>, Error> = $into;
            sink.put(into(*self)?, self)
        }

        fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
            let from: fn(i64) -> Option<Self> = $from;
            match source.next()? {
                datum @ Datum::$datum(number) => {
                    from(number).ok_or_else(|| datum.does_not_fit("chrono's type"))
                }
                other => other.parse(),
            }
        }
    };
}

iso_8601! {
    NaiveDate: "2001-12-31", canonical true, [Date Date
        |day| date_datum(day.to_epoch_days().into()), |days| Self::from_epoch_days(days.try_into().ok()?)];
    NaiveTime: "23:59:00", canonical true, [Time Micros
        |time| micros_datum((time.num_seconds_from_midnight().into(), time.nanosecond())),
        |micros| Some(DateTime::from_timestamp_micros(micros).filter(|time| time.timestamp() < 86_400)?.time())];
    NaiveDateTime: "2001-12-31T23:59:00", canonical true, [DateTime Micros
        |time| micros_datum(to_epoch(time.and_utc())), |micros| Some(DateTime::from_timestamp_micros(micros)?.naive_utc())];
    DateTime<Utc>: "2001-12-31T23:59:00Z", canonical true, [Instant Micros
        |time| micros_datum(to_epoch(time)), Self::from_timestamp_micros];
    // Two values for one instant with different offsets are equal, but have different texts.
    DateTime<FixedOffset>: "2001-12-31T23:59:00+01:00", canonical false, [];
}

impl SearchableItem for NaiveDate {}

fn to_epoch(time: DateTime<Utc>) -> (i64, u32) {
    (time.timestamp(), time.nanosecond())
}

fn from_epoch((seconds, nanoseconds): (i64, u32)) -> Option<DateTime<Utc>> {
    DateTime::from_timestamp(seconds, 0)?.with_nanosecond(nanoseconds)
}

packed_as!(
    NaiveDate as i32,
    "a date, in days since 1970",
    |date| date.to_epoch_days(),
    NaiveDate::from_epoch_days
);
packed_as!(
    NaiveTime as (u32, u32),
    "a time of day, in seconds and nanoseconds",
    |time| (time.num_seconds_from_midnight(), time.nanosecond()),
    |(seconds, nanos)| NaiveTime::from_num_seconds_from_midnight_opt(seconds, 0)?
        .with_nanosecond(nanos)
);
packed_as!(
    NaiveDateTime as (i64, u32),
    "a time, in seconds since 1970 and nanoseconds",
    |time| to_epoch(time.and_utc()),
    |epoch| Some(from_epoch(epoch)?.naive_utc())
);
packed_as!(
    DateTime<Utc> as (i64, u32),
    "a time, in seconds since 1970 and nanoseconds",
    to_epoch,
    from_epoch
);
packed_as!(
    DateTime<FixedOffset> as ((i64, u32), i32),
    "a time, in seconds since 1970 and nanoseconds, and an offset in seconds",
    |time| (to_epoch(time.to_utc()), time.offset().local_minus_utc()),
    |(epoch, offset)| Some(from_epoch(epoch)?.with_timezone(&FixedOffset::east_opt(offset)?))
);
