//! Reads MessagePack that other languages wrote into the matching Rust types, and refuses values
//! that rmp-serde would misread.

use std::any::type_name;
use std::fmt::{self, Formatter};

use serde::de::value::SeqDeserializer;
use serde::de::{Deserialize, Deserializer, Error, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

use crate::codec::serde_support::bounded::BinaryFormat;

/// The extension type of the standard timestamp.
const TIMESTAMP: i8 = -1;
const SECONDS_PER_DAY: i64 = 86_400;

pub(super) struct MessagePack;

impl BinaryFormat for MessagePack {
    const NAME: &str = "MessagePack";
    const STORES_KINDS: bool = true;

    /// Passes a float to an `f32` field, unless it would overflow to an infinity.
    #[expect(clippy::as_conversions, reason = "the cast is what serde would do")]
    fn float_for_f32<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        float: f64,
    ) -> Result<V::Value, E> {
        if float.is_finite() && (float as f32).is_infinite() {
            return Err(E::custom(format_args!("{float:e} is too large for an `f32`; use `f64`")));
        }
        visitor.visit_f64(float)
    }

    /// Converts a whole float for an integer field. JavaScript and Lua write large integers as
    /// floats.
    fn float_for_integer<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        float: f64,
    ) -> Result<V::Value, E> {
        let digits = if float.fract() == 0.0 { format!("{float:.0}") } else { String::new() };
        match (digits.parse(), digits.parse()) {
            (Ok(unsigned), _) => visitor.visit_u64(unsigned),
            (_, Ok(signed)) => visitor.visit_i64(signed),
            _ => visitor.visit_f64(float),
        }
    }

    /// Converts the text of a UUID to bytes for a `Uuid`. Any other type receives the text.
    fn text_for_bytes<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        text: &str,
    ) -> Result<V::Value, E> {
        let digits = text.replace('-', "");
        let is_uuid = type_name::<V::Value>().ends_with("::Uuid") && digits.len() == 32;
        match u128::from_str_radix(&digits, 16) {
            Ok(number) if is_uuid && !digits.starts_with('+') => {
                visitor.visit_bytes(&number.to_be_bytes())
            }
            _ => visitor.visit_str(text),
        }
    }

    /// Reads a byte string as a list, if the list's items are `u8`s.
    fn bytes_for_list<'de, V: Visitor<'de>, E: Error>(
        visitor: V,
        bytes: &[u8],
    ) -> Result<V::Value, E> {
        let mut items = SeqDeserializer::new(bytes.iter().copied().map(Byte));
        let list = visitor.visit_seq(&mut items)?;
        items.end().map(|()| list)
    }

    /// Converts MessagePack's standard timestamp to the form that the date type deserializes from.
    fn extension_for_date<'de, V: Visitor<'de>, D: Deserializer<'de>>(
        visitor: V,
        extension: D,
    ) -> Result<V::Value, D::Error> {
        let (kind, ExtensionBytes(bytes)) = <(i8, _)>::deserialize(extension)?;
        let (seconds, nanoseconds) = parse_timestamp(&bytes)
            .filter(|(_, nanoseconds)| kind == TIMESTAMP && *nanoseconds < 1_000_000_000)
            .ok_or_else(|| {
                D::Error::custom(format_args!("the extension type {kind} is not a timestamp"))
            })?;
        let (year, month, day) = civil_date(seconds.div_euclid(SECONDS_PER_DAY));
        let clock = seconds.rem_euclid(SECONDS_PER_DAY);
        let [hour, minute, second] = [clock / 3600, clock / 60 % 60, clock % 60];
        let numbers = |visitor: V, numbers: &[i64]| {
            visitor.visit_seq(SeqDeserializer::new(numbers.iter().copied()))
        };
        let name = type_name::<V::Value>();
        // serde reads a `SystemTime` as a `Duration`, so only the visitor's name tells them apart.
        if type_name::<V>().contains("std::time::SystemTime>") {
            return numbers(visitor, &[seconds, nanoseconds.into()]);
        }
        if name.starts_with("time::") {
            let ordinal = day_of_year(year, month, day);
            return numbers(
                visitor,
                &[year, ordinal, hour, minute, second, nanoseconds.into(), 0, 0, 0],
            );
        }
        let zone = if name.ends_with("::NaiveDateTime") { "" } else { "Z" };
        let fraction = if nanoseconds == 0 { String::new() } else { format!(".{nanoseconds:09}") };
        let year =
            if (0..=9999).contains(&year) { format!("{year:04}") } else { format!("{year:+05}") };
        visitor.visit_string(format!(
            "{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}{fraction}{zone}"
        ))
    }
}

/// Parses a timestamp of 4, 8 or 12 bytes into seconds since 1970 and nanoseconds.
fn parse_timestamp(bytes: &[u8]) -> Option<(i64, u32)> {
    if let Ok(seconds) = bytes.try_into() {
        return Some((u32::from_be_bytes(seconds).into(), 0));
    }
    if let Ok(packed) = bytes.try_into() {
        let packed = u64::from_be_bytes(packed);
        return Some(((packed & 0x3_FFFF_FFFF).try_into().ok()?, (packed >> 34).try_into().ok()?));
    }
    let (nanoseconds, seconds) = bytes.split_first_chunk()?;
    Some((i64::from_be_bytes(seconds.try_into().ok()?), u32::from_be_bytes(*nanoseconds)))
}

/// Returns the year, month and day of a number of days since 1970. It counts in cycles of 400 years
/// that begin on 1 March, so that a leap day is the last day of its year.
#[expect(clippy::arithmetic_side_effects, reason = "the days are an `i64` divided by 86,400")]
fn civil_date(days: i64) -> (i64, i64, i64) {
    let since_year_0 = days + 719_468;
    let cycle = since_year_0.div_euclid(146_097);
    let in_cycle = since_year_0.rem_euclid(146_097);
    let year = (in_cycle - in_cycle / 1460 + in_cycle / 36_524 - in_cycle / 146_096) / 365;
    let in_year = in_cycle - (365 * year + year / 4 - year / 100);
    let since_march = (5 * in_year + 2) / 153;
    let day = in_year - (153 * since_march + 2) / 5 + 1;
    (cycle * 400 + year + i64::from(since_march >= 10), (since_march + 2) % 12 + 1, day)
}

#[expect(clippy::arithmetic_side_effects, reason = "the month and the day are small")]
fn day_of_year(year: i64, month: i64, day: i64) -> i64 {
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30];
    (1..month).zip(lengths).map(|(_, length)| length).sum::<i64>() + day
}

struct ExtensionBytes(Vec<u8>);

impl<'de> Deserialize<'de> for ExtensionBytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_bytes(Self(Vec::new()))
    }
}

impl Visitor<'_> for ExtensionBytes {
    type Value = Self;

    fn expecting(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str("the bytes of an extension type")
    }

    fn visit_bytes<E: Error>(self, bytes: &[u8]) -> Result<Self, E> {
        Ok(Self(bytes.into()))
    }
}

/// One byte of a byte string, which only a `u8` may read.
struct Byte(u8);

struct ByteDeserializer<E>(u8, std::marker::PhantomData<E>);

impl<E: Error> IntoDeserializer<'_, E> for Byte {
    type Deserializer = ByteDeserializer<E>;

    fn into_deserializer(self) -> ByteDeserializer<E> {
        ByteDeserializer(self.0, std::marker::PhantomData)
    }
}

impl<'de, E: Error> Deserializer<'de> for ByteDeserializer<E> {
    type Error = E;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, E> {
        Err(E::custom("a byte string is not a list of this type; read it as `Vec<u8>`"))
    }

    fn deserialize_u8<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        visitor.visit_u8(self.0)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, E> {
        visitor.visit_newtype_struct(self)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_become_dates() {
        // From Python's `date(1970, 1, 1) + timedelta(days)` and its `tm_yday`.
        let cases = [
            (0, (1970, 1, 1), 1),
            (-1, (1969, 12, 31), 365),
            (11_016, (2000, 2, 29), 60),
            (19_783, (2024, 3, 1), 61),
            (-25_508, (1900, 3, 1), 60),
            (-719_162, (1, 1, 1), 1),
        ];
        for (days, (year, month, day), ordinal) in cases {
            assert_eq!(
                (civil_date(days), day_of_year(year, month, day)),
                ((year, month, day), ordinal)
            );
        }
    }
}
