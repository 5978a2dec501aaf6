//! The time crate's dates and times as elements. They are stored exactly as chrono's types are, and
//! their text is written and parsed through chrono.

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Timelike, Utc};
use time::{Date, OffsetDateTime, PrimitiveDateTime, Time, UtcDateTime, UtcOffset};

use super::packable::packed_as;
use super::scalar::{ScalarSink, ScalarSource};
use super::{Element, SearchableItem, TextReader, TextShape, TextWriter};
use crate::native::Scalar;
use crate::{Error, single_item_list};

/// The Julian day of 1 January 1970.
const EPOCH_JULIAN_DAY: i32 = 2_440_588;

/// A type of the time crate that has an equivalent in chrono.
pub(crate) trait ChronoEquivalent: Copy {
    type Chrono;

    fn to_chrono(self) -> Result<Self::Chrono, Error>;
    fn from_chrono(value: Self::Chrono) -> Result<Self, Error>;
}

/// Seconds since 1970, and nanoseconds.
type Epoch = (i64, u32);

fn to_days(date: Date) -> i32 {
    date.to_julian_day().saturating_sub(EPOCH_JULIAN_DAY)
}

fn from_days(days: i32) -> Option<Date> {
    Date::from_julian_day(days.checked_add(EPOCH_JULIAN_DAY)?).ok()
}

/// Returns the seconds since midnight, and the nanoseconds.
fn to_clock(time: Time) -> (u32, u32) {
    let seconds = Date::MIN.with_time(time).as_utc().unix_timestamp().rem_euclid(86_400);
    (seconds.try_into().unwrap_or_default(), time.nanosecond())
}

fn from_clock((seconds, nanoseconds): (u32, u32)) -> Option<Time> {
    Some(from_epoch((seconds.into(), nanoseconds)).filter(|_| seconds < 86_400)?.time())
}

fn to_epoch(time: UtcDateTime) -> Epoch {
    (time.unix_timestamp(), time.nanosecond())
}

fn from_epoch((seconds, nanoseconds): Epoch) -> Option<UtcDateTime> {
    UtcDateTime::from_unix_timestamp(seconds).ok()?.replace_nanosecond(nanoseconds).ok()
}

fn local_from_epoch(epoch: Epoch) -> Option<PrimitiveDateTime> {
    from_epoch(epoch).map(|time| time.date().with_time(time.time()))
}

/// Builds the value from its local time, because the same instant in UTC may be out of range.
fn offset_from_epoch(((seconds, nanoseconds), offset): (Epoch, i32)) -> Option<OffsetDateTime> {
    let local = local_from_epoch((seconds.checked_add(offset.into())?, nanoseconds))?;
    Some(local.assume_offset(UtcOffset::from_whole_seconds(offset).ok()?))
}

fn chrono_from_epoch((seconds, nanoseconds): Epoch) -> Option<DateTime<Utc>> {
    DateTime::from_timestamp(seconds, nanoseconds)
}

fn chrono_to_epoch(time: DateTime<Utc>) -> Epoch {
    (time.timestamp(), time.nanosecond())
}

macro_rules! through_chrono {
    ($($time_type:ty as $chrono:ty, in an array $scalar:ty: $into:expr, $from:expr;)*) => {$(
        impl ChronoEquivalent for $time_type {
            type Chrono = $chrono;

            fn to_chrono(self) -> Result<$chrono, Error> {
                let into: fn(Self) -> Option<$chrono> = $into;
                into(self).ok_or_else(|| Error::lossy(format_args!("{self} has no text that reads back; use `codec = \"bytes\"`")))
            }

            fn from_chrono(value: $chrono) -> Result<Self, Error> {
                let from: fn($chrono) -> Option<Self> = $from;
                from(value).ok_or_else(|| {
                    Error::malformed(format_args!("{value:?} is a leap second or beyond the time crate's years; read it with chrono"))
                })
            }
        }

        impl Element for $time_type {
            const TEXT: TextShape = <$chrono>::TEXT;
            const __SCALAR: Option<Scalar> = <$scalar>::__SCALAR;

            fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
                self.to_chrono()?.write(writer)
            }

            fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
                Self::from_chrono(Element::read(reader)?)
            }

            fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
                let value = <$scalar>::from(self.to_chrono()?);
                Self::from_chrono(value.into()).map_err(|_| Error::lossy("in UTC the time is beyond the time crate's years; use `codec = \"bytes\"`"))?;
                value.__write_scalars(sink)
            }

            fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
                Self::from_chrono(<$scalar>::__read_scalars(source)?.into())
            }
        }

        single_item_list!([] $time_type);
    )*};
}

through_chrono! {
    Date as NaiveDate, in an array NaiveDate:
        |date| NaiveDate::from_epoch_days(to_days(date)), |date| from_days(date.to_epoch_days());
    Time as NaiveTime, in an array NaiveTime:
        |time| NaiveTime::from_num_seconds_from_midnight_opt(to_clock(time).0, time.nanosecond()),
        |time| from_clock((time.num_seconds_from_midnight(), time.nanosecond()));
    PrimitiveDateTime as NaiveDateTime, in an array NaiveDateTime:
        |time| Some(chrono_from_epoch(to_epoch(time.as_utc()))?.naive_utc()), |time| local_from_epoch(chrono_to_epoch(time.and_utc()));
    UtcDateTime as DateTime<Utc>, in an array DateTime<Utc>:
        |time| chrono_from_epoch(to_epoch(time)), |time| from_epoch(chrono_to_epoch(time));
    OffsetDateTime as DateTime<FixedOffset>, in an array DateTime<Utc>:
        |time| Some(chrono_from_epoch((time.unix_timestamp(), time.nanosecond()))?.with_timezone(&FixedOffset::east_opt(time.offset().whole_seconds())?)),
        |time| offset_from_epoch((chrono_to_epoch(time.to_utc()), time.offset().local_minus_utc()));
}

impl SearchableItem for Date {}

packed_as!(Date as i32, "a date, in days since 1970", to_days, from_days, or Self::MIN);
packed_as!(Time as (u32, u32), "a time of day, in seconds and nanoseconds", to_clock, from_clock, or Self::MIDNIGHT);
packed_as!(
    PrimitiveDateTime as Epoch,
    "a time, in seconds since 1970 and nanoseconds",
    |time| to_epoch(time.as_utc()),
    local_from_epoch,
    or Self::MIN
);
packed_as!(UtcDateTime as Epoch, "a time, in seconds since 1970 and nanoseconds", to_epoch, from_epoch, or Self::MIN);
packed_as!(
    OffsetDateTime as (Epoch, i32),
    "a time, in seconds since 1970 and nanoseconds, and an offset in seconds",
    |time| ((time.unix_timestamp(), time.nanosecond()), time.offset().whole_seconds()),
    offset_from_epoch,
    or Self::UNIX_EPOCH
);
