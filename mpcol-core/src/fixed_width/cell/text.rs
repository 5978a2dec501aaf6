//! Converts a field's value to its padded text, and back.

use super::{Cell, CellFormat};
use crate::Error;
use crate::error::{Excerpt, Quantity};
use crate::pipeline::{Align, Options, Padding};
use crate::stored::{Raw, Value, refuse_nul};

/// The maximum number of digits in a date or a time. It limits the search in
/// `find_date_in_digit_padding`.
const MAX_DATE_DIGITS: usize = 32;

impl<T> Cell<T> {
    fn validate(&self, value: &T) -> Result<(), Error> {
        self.validator
            .map_or(Ok(()), |validator| validator(value))
            .map_err(|error| self.layout.locate(error))
    }

    /// Returns whether the field is a number that is padded with zeros. Such zeros are part of the
    /// number: they go after its sign, as in `-007`, and a read does not strip them.
    fn has_leading_zeros(&self) -> bool {
        self.is_number() && self.layout.options.fill == Some('0')
    }

    pub(in crate::fixed_width) fn write(&self, value: &T) -> Result<String, Error> {
        self.validate(value)?;
        let padded = self.to_text(value).and_then(|text| self.pad(text)).and_then(|text| {
            let is_default = |default: fn() -> T| self.to_text(&default()) == self.to_text(value);
            if is_blank(&text) && !self.default.is_none_or(is_default) {
                return Err(Error::lossy(
                    "the value is blank, which `or_default` reads as the default; change it",
                ));
            }
            Ok(text)
        });
        padded.map_err(|error| self.layout.locate(error))
    }

    pub(in crate::fixed_width) fn write_option(&self, value: Option<&T>) -> Result<String, Error> {
        match value.map(|value| self.write(value)).transpose()? {
            None => Ok(" ".repeat(self.layout.width())),
            Some(text) if is_blank(&text) => Err(self.layout.locate(Error::lossy(
                "this `Some` is written as a blank field, so it would read back as `None`; use `None`",
            ))),
            Some(text) => Ok(text),
        }
    }

    fn to_text(&self, value: &T) -> Result<String, Error> {
        let text = match &self.format {
            CellFormat::Plain { write, .. } => write(&self.layout, value)?,
            CellFormat::WithCodec(pipeline) => match pipeline.write(value)? {
                Value::Text(text) => text,
                _ => return Err(not_text()),
            },
            CellFormat::Unsupported => return Err(not_text()),
        };
        refuse_nul(&text)?;
        if text.contains(['\r', '\n']) {
            return Err(Error::lossy(
                "the value holds a line break, which would end the record; remove it",
            ));
        }
        Ok(text)
    }

    fn pad(&self, text: String) -> Result<String, Error> {
        let options = &self.layout.options;
        let width = self.layout.width();
        let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
        if self.has_leading_zeros() && text.len() <= width {
            let is_finite = digits.starts_with(|first: char| first.is_ascii_digit());
            // `repeat` is used because `format!` panics at a width over 65,535.
            let fill = |fill: &str| fill.repeat(width.saturating_sub(text.len()));
            return Ok(if is_finite {
                [sign, &fill("0"), digits].concat()
            } else {
                fill(" ") + &text
            });
        }
        if let Some(padded) = self.pad_date(&text) {
            return Ok(padded);
        }
        let padding = if self.has_leading_zeros() {
            Padding::text(&Options::NONE)
        } else {
            Padding::text(options)
        };
        match padding.apply(Value::Text(text), width, options.trim)? {
            Value::Text(padded) => Ok(padded),
            _ => Err(not_text()),
        }
    }

    /// Pads a date whose padding character is a digit. Returns `None` for any other field, and if a
    /// read could not tell the date's own digits from the padding.
    fn pad_date(&self, text: &str) -> Option<String> {
        let options = &self.layout.options;
        let fill = options
            .fill?
            .to_string()
            .repeat(self.layout.width().checked_sub(text.chars().count())?);
        let padded =
            if options.align == Some(Align::Right) { fill + text } else { [text, &fill].concat() };
        self.find_date_in_digit_padding(&padded)
            .is_some_and(|(_, found)| found == text)
            .then_some(padded)
    }

    /// Finds the date in a field that is padded with a digit, and returns it with its text.
    ///
    /// The date itself may end in the padding digit, so the padding cannot simply be stripped. The
    /// date is the shortest slice of the field that is a date written in full, such as `20240120`
    /// in `2024012000`.
    fn find_date_in_digit_padding<'a>(&self, field: &'a str) -> Option<(T, &'a str)> {
        let CellFormat::Plain { shape, read, write } = &self.format else { return None };
        let layout = &self.layout;
        let fill = layout
            .options
            .fill
            .filter(|fill| fill.is_ascii_digit() && (shape.is_date || layout.format.is_some()))?;
        let is_right = layout.options.align == Some(Align::Right);
        let unpadded =
            if is_right { field.trim_start_matches(fill) } else { field.trim_end_matches(fill) };
        (unpadded.len()..=field.len()).take(MAX_DATE_DIGITS).find_map(|length| {
            let text = if is_right {
                field.get(field.len().checked_sub(length)?..)
            } else {
                field.get(..length)
            }?;
            let date = read(layout, text).ok()?;
            (write(layout, &date).ok()? == text).then_some((date, text))
        })
    }

    pub(in crate::fixed_width) fn read(&self, text: &str) -> Result<T, Error> {
        match self.default {
            Some(default) if is_blank(text) => Ok(default()),
            _ => {
                let value =
                    self.unpad_and_parse(text).map_err(|error| self.layout.locate(error))?;
                self.validate(&value).map(|()| value)
            }
        }
    }

    pub(in crate::fixed_width) fn read_option(&self, text: &str) -> Result<Option<T>, Error> {
        if is_blank(text) { Ok(None) } else { self.read(text).map(Some) }
    }

    fn unpad_and_parse(&self, text: &str) -> Result<T, Error> {
        let options = &self.layout.options;
        let missing = self.layout.width().saturating_sub(text.chars().count());
        if missing > 0 && self.is_number() && options.align == Some(Align::Right) && !is_blank(text)
        {
            return Err(Error::malformed(format_args!(
                "the line ends {} short of this number's end, so {} may be cut off",
                Quantity(missing, "character"),
                Excerpt(text),
            )));
        }
        if let Some((date, _)) = self.find_date_in_digit_padding(text) {
            return Ok(date);
        }
        // An editor may have stripped trailing spaces that belong to the value, so restore them.
        let full_width = [text, &" ".repeat(missing)].concat();
        let unpadded = match Padding::text(options).strip(Raw::Text(&full_width))? {
            Raw::Text(unpadded) if !self.has_leading_zeros() => unpadded,
            _ => &full_width,
        };
        match &self.format {
            CellFormat::Plain { shape, .. } if shape.is_words && is_blank(unpadded) => {
                Err(Error::malformed("the field is blank; use an `Option`, or add `or_default`"))
            }
            CellFormat::Plain { shape, read, write } if shape.is_date => {
                let date = read(&self.layout, unpadded)?;
                let is_short = |full: String| unpadded.trim().len() < full.len();
                let has_lost_fill = options.fill.is_some_and(|fill| fill.is_ascii_digit());
                if ends_in_one_digit(unpadded)
                    || ((missing > 0 || has_lost_fill)
                        && write(&self.layout, &date).is_ok_and(is_short))
                {
                    return Err(Error::malformed(format_args!(
                        "{} may be cut off, as it is not written in full; complete it, or give the \
                         field a `format`",
                        Excerpt(unpadded.trim()),
                    )));
                }
                Ok(date)
            }
            CellFormat::Plain { read, .. } => read(&self.layout, unpadded),
            CellFormat::WithCodec(pipeline) => pipeline.read(Raw::Text(unpadded)),
            CellFormat::Unsupported => Err(not_text()),
        }
    }
}

/// Returns whether the last number of a date or a time has only one digit, as in `2024-12-2`. A
/// fraction of a second does not count, because it can have any number of digits.
fn ends_in_one_digit(text: &str) -> bool {
    matches!(text.trim_end().as_bytes(), [.., b'-' | b':', last] if last.is_ascii_digit())
}

fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte == b' ')
}

/// Returns the error for a field with no text form. [`Cell::check`] refuses such a field at compile
/// time, so users never see this error.
fn not_text() -> Error {
    Error::custom("the field has no text")
}
