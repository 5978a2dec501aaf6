//! One field of a fixed-width line.

use crate::Error;
use crate::element::text::Syntax;
use crate::element::{Element, TextReader, TextShape};
use crate::error::{Excerpt, Quantity};
use crate::pipeline::message::Message;
use crate::pipeline::validate::Validator;
use crate::pipeline::{Align, Options, Padding, Pipeline, Spec};
use crate::stored::{Kind, Raw, Value, refuse_nul};

/// No date or time has more digits than this, which limits the search in `date_in_digits`.
const LONGEST_DATE: usize = 32;

/// A field's name, width and alignment, and the options that determine its text.
#[derive(Clone, Copy, Debug)]
pub struct CellLayout {
    /// The name of the struct.
    pub owner: &'static str,
    /// The name of the field.
    pub field: &'static str,
    /// The options in the field's attribute.
    pub options: Options,
    /// A number's decimal mark.
    pub decimal: Option<char>,
    /// A date's `strftime` format.
    pub format: Option<&'static str>,
}

impl CellLayout {
    /// A placeholder with no name and no width.
    pub const NONE: Self =
        Self { owner: "", field: "", options: Options::NONE, decimal: None, format: None };

    /// Returns the width of the field in characters.
    pub const fn width(&self) -> usize {
        if let Some(width) = self.options.max_len { width } else { 0 }
    }

    fn locate(&self, error: Error) -> Error {
        error.in_field(self.owner, Some(self.field))
    }
}

/// How a `T` is converted to text and back.
#[expect(clippy::large_enum_variant, reason = "it is built in a `const`, which cannot box")]
enum CellFormat<T> {
    /// The field has a codec, or is a column type.
    WithCodec(Pipeline<T>),
    /// The field is an element, or a date with a `format`.
    Plain {
        shape: TextShape,
        write: fn(&CellLayout, &T) -> Result<String, Error>,
        read: fn(&CellLayout, &str) -> Result<T, Error>,
    },
    /// The type has no text form, which [`Cell::check`] reports.
    Impossible,
}

/// One field of a fixed-width line.
pub struct Cell<T> {
    /// The field's width and options.
    pub layout: CellLayout,
    format: CellFormat<T>,
    default: Option<fn() -> T>,
    validator: Option<Validator<T>>,
    /// Why the field's `format` cannot work.
    pub(super) why_format_invalid: Option<&'static str>,
}

impl<T> Cell<T> {
    /// Creates a cell for a type that has no text form. [`check`](Self::check) refuses this cell.
    pub const fn impossible(layout: CellLayout) -> Self {
        Self {
            layout,
            format: CellFormat::Impossible,
            default: None,
            validator: None,
            why_format_invalid: None,
        }
    }

    /// Creates a cell whose text is the output of a codec.
    pub const fn coded(mut layout: CellLayout, mut pipeline: Pipeline<T>) -> Self {
        let own = &mut pipeline.spec.options;
        *own = own.merged_with(&layout.options);
        if layout.options.max_len.is_none() {
            layout.options.max_len = own.max_len;
        }
        if own.pad {
            (layout.options.fill, layout.options.align) = (own.fill, own.align);
        }
        // The cell pads the text, so the pipeline must not pad it too.
        (own.pad, layout.options.trim) = (false, false);
        Self {
            layout,
            format: CellFormat::WithCodec(pipeline),
            default: None,
            validator: None,
            why_format_invalid: None,
        }
    }

    /// Creates a cell for a text, a number, or another element of one part.
    pub const fn element(layout: CellLayout) -> Self
    where
        T: Element,
    {
        Self::plain(
            layout,
            T::TEXT,
            |layout, value| Syntax::standalone(layout.decimal).format_item(value),
            |layout, text| T::read(&mut TextReader::standalone(text, layout.decimal)?),
        )
    }

    pub(super) const fn plain(
        layout: CellLayout,
        shape: TextShape,
        write: fn(&CellLayout, &T) -> Result<String, Error>,
        read: fn(&CellLayout, &str) -> Result<T, Error>,
    ) -> Self {
        Self {
            layout,
            format: CellFormat::Plain { shape, write, read },
            default: None,
            validator: None,
            why_format_invalid: None,
        }
        .at(layout)
    }

    /// Sets the layout. A number is aligned to the right unless the layout has an `align`.
    #[must_use]
    pub const fn at(mut self, layout: CellLayout) -> Self {
        self.layout = layout;
        if self.is_number() && layout.options.align.is_none() {
            self.layout.options.align = Some(Align::Right);
        }
        self
    }

    /// Sets the value that a blank field reads as under `or_default`.
    #[must_use]
    pub const fn with_default(mut self, default: Option<fn() -> T>) -> Self {
        self.default = default;
        self
    }

    /// Sets the user's `validate` function, for a field with no codec.
    #[must_use]
    pub const fn validated(mut self, validator: Validator<T>) -> Self {
        self.validator = Some(validator);
        self
    }

    fn validate(&self, value: &T) -> Result<(), Error> {
        self.validator
            .map_or(Ok(()), |validator| validator(value))
            .map_err(|error| self.layout.locate(error))
    }

    /// Returns the spec for the checks on the field's options, or a placeholder if the field has no
    /// codec.
    pub const fn spec(&self) -> Spec {
        match &self.format {
            CellFormat::WithCodec(pipeline) => pipeline.spec,
            _ => Pipeline::<T>::UNDECLARED.spec,
        }
    }

    /// Stops the compilation if the field cannot be laid out.
    #[track_caller]
    pub const fn check(&self) {
        let options = &self.layout.options;
        let least = match &self.format {
            CellFormat::WithCodec(pipeline) if matches!(pipeline.spec.stored(), Kind::Text) => 1,
            CellFormat::WithCodec(_) => panic!(
                "a fixed-width line is text, but this codec is not; use `delimited` or `json`, or \
                 `skip` the field"
            ),
            CellFormat::Plain { shape, .. } if shape.parts == 1 => {
                assert!(
                    options.on_error.is_none(),
                    "`on_error` forgives what a codec cannot read, and this field has none; add a \
                     text `codec`"
                );
                assert!(
                    !shape.is_optional,
                    "write `Option<…>` once, around the field's type, and not in an alias"
                );
                shape.min_len
            }
            _ => panic!(
                "this type is not one text, number, enum or date; give it a text `codec`, derive \
                 `mpcol::Element` for it, or `skip` the field"
            ),
        };
        assert!(
            options.max_len.is_some(),
            "a fixed-width field needs its width; add `#[column(max_len = …)]`"
        );
        assert!(
            !matches!(options.fill, Some('\0' | '\r' | '\n')),
            "a line cannot be padded with NUL or a line break; use a space"
        );
        assert!(
            !matches!(options.fill, Some('1'..='9' | '-' | '.' | ',')) || !self.is_number(),
            "a number cannot be padded with part of a number; use a space or '0'"
        );
        assert!(
            !matches!((options.fill, options.align), (Some('0'), Some(Align::Left)))
                || !self.is_number(),
            "zeros after a number would change it; remove `align`"
        );
        if least > self.layout.width() {
            Message::new("this type needs at least ")
                .quantity(least, "character")
                .text(", but max_len is ")
                .number(self.layout.width())
                .text("; raise it")
                .fail();
        }
    }

    /// Stops the compilation if no value could be read or written in the field's `format`.
    #[track_caller]
    pub const fn check_format(&self) {
        if let Some(why_unsupported) = self.why_format_invalid {
            Message::new(why_unsupported).fail();
        }
    }

    const fn is_number(&self) -> bool {
        matches!(self.format, CellFormat::Plain { shape, .. } if shape.is_numbers)
    }

    /// Returns whether the field is a number that is padded with zeros. Such zeros are part of the
    /// number: they go after its sign, as in `-007`, and a read does not strip them.
    fn has_leading_zeros(&self) -> bool {
        self.is_number() && self.layout.options.fill == Some('0')
    }

    pub(super) fn write(&self, value: &T) -> Result<String, Error> {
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

    pub(super) fn write_option(&self, value: Option<&T>) -> Result<String, Error> {
        match value.map(|value| self.write(value)).transpose()? {
            None => Ok(" ".repeat(self.layout.width())),
            Some(text) if is_blank(&text) => Err(self.layout.locate(Error::lossy(
                "this `Some` comes out blank, so it would read back as `None`; use `None`",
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
            CellFormat::Impossible => return Err(not_text()),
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
        let (options, width) = (&self.layout.options, self.layout.width());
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
        self.date_in_digits(&padded).is_some_and(|(_, own)| own == text).then_some(padded)
    }

    /// Finds the date in a field that is padded with a digit, and returns it with its text.
    ///
    /// The date itself may end in the padding digit, so the padding cannot simply be stripped. The
    /// date is the shortest slice of the field that is a date written in full, such as `20240120`
    /// in `2024012000`.
    fn date_in_digits<'a>(&self, field: &'a str) -> Option<(T, &'a str)> {
        let CellFormat::Plain { shape, read, write } = &self.format else { return None };
        let layout = &self.layout;
        let fill = layout
            .options
            .fill
            .filter(|fill| fill.is_ascii_digit() && (shape.is_date || layout.format.is_some()))?;
        let is_right = layout.options.align == Some(Align::Right);
        let bare =
            if is_right { field.trim_start_matches(fill) } else { field.trim_end_matches(fill) };
        (bare.len()..=field.len()).take(LONGEST_DATE).find_map(|length| {
            let text = if is_right {
                field.get(field.len().checked_sub(length)?..)
            } else {
                field.get(..length)
            }?;
            let date = read(layout, text).ok()?;
            (write(layout, &date).ok()? == text).then_some((date, text))
        })
    }

    pub(super) fn read(&self, text: &str) -> Result<T, Error> {
        match self.default {
            Some(default) if is_blank(text) => Ok(default()),
            _ => {
                let value =
                    self.unpad_and_parse(text).map_err(|error| self.layout.locate(error))?;
                self.validate(&value).map(|()| value)
            }
        }
    }

    pub(super) fn read_option(&self, text: &str) -> Result<Option<T>, Error> {
        if is_blank(text) { Ok(None) } else { self.read(text).map(Some) }
    }

    fn unpad_and_parse(&self, text: &str) -> Result<T, Error> {
        let options = &self.layout.options;
        let missing = self.layout.width().saturating_sub(text.chars().count());
        if missing > 0 && self.is_number() && options.align == Some(Align::Right) && !is_blank(text)
        {
            return Err(Error::malformed(format_args!(
                "the line ends {} short of this number's end, so {} may be cut",
                Quantity(missing, "character"),
                Excerpt(text),
            )));
        }
        if let Some((date, _)) = self.date_in_digits(text) {
            return Ok(date);
        }
        // An editor may have stripped trailing spaces that belong to the value, so restore them.
        let whole = [text, &" ".repeat(missing)].concat();
        let bare = match Padding::text(options).strip(Raw::Text(&whole))? {
            Raw::Text(bare) if !self.has_leading_zeros() => bare,
            _ => &whole,
        };
        match &self.format {
            CellFormat::Plain { shape, .. } if shape.is_words && is_blank(bare) => {
                Err(Error::malformed("the field is blank; use an `Option`, or add `or_default`"))
            }
            CellFormat::Plain { shape, read, write } if shape.is_date => {
                let date = read(&self.layout, bare)?;
                let is_short = |own: String| bare.trim().len() < own.len();
                let has_lost_fill = options.fill.is_some_and(|fill| fill.is_ascii_digit());
                if ends_in_one_digit(bare)
                    || ((missing > 0 || has_lost_fill)
                        && write(&self.layout, &date).is_ok_and(is_short))
                {
                    return Err(Error::malformed(format_args!(
                        "{} may be cut, as it is not written in full; complete it, or give the \
                         field a `format`",
                        Excerpt(bare.trim()),
                    )));
                }
                Ok(date)
            }
            CellFormat::Plain { read, .. } => read(&self.layout, bare),
            CellFormat::WithCodec(pipeline) => pipeline.read(Raw::Text(bare)),
            CellFormat::Impossible => Err(not_text()),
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
