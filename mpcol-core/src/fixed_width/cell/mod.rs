//! One field of a fixed-width line: how its constant is built, and checked at compile time.
//!
//! The module `text` writes and reads the field at run time.

mod text;

use crate::Error;
use crate::element::text::Syntax;
use crate::element::{Element, TextReader, TextShape};
use crate::pipeline::message::Message;
use crate::pipeline::validate::Validator;
use crate::pipeline::{Align, Options, Pipeline, Spec};
use crate::stored::Kind;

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
    Unsupported,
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
    pub const fn unsupported(layout: CellLayout) -> Self {
        Self {
            layout,
            format: CellFormat::Unsupported,
            default: None,
            validator: None,
            why_format_invalid: None,
        }
    }

    /// Creates a cell whose text is the output of a codec.
    pub const fn with_codec(mut layout: CellLayout, mut pipeline: Pipeline<T>) -> Self {
        let codec_options = &mut pipeline.spec.options;
        *codec_options = codec_options.merged_with(&layout.options);
        if layout.options.max_len.is_none() {
            layout.options.max_len = codec_options.max_len;
        }
        if codec_options.pad {
            layout.options.fill = codec_options.fill;
            layout.options.align = codec_options.align;
        }
        // The cell pads the text, so the pipeline must not pad it too.
        codec_options.pad = false;
        layout.options.trim = false;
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
        .with_layout(layout)
    }

    /// Sets the layout. A number is aligned to the right unless the layout has an `align`.
    #[must_use]
    pub const fn with_layout(mut self, layout: CellLayout) -> Self {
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
    pub const fn with_validator(mut self, validator: Validator<T>) -> Self {
        self.validator = Some(validator);
        self
    }

    /// Returns the spec for the checks on the field's options, or a placeholder if the field has no
    /// codec.
    pub const fn spec(&self) -> Spec {
        match &self.format {
            CellFormat::WithCodec(pipeline) => pipeline.spec,
            _ => Pipeline::<T>::PLACEHOLDER.spec,
        }
    }

    /// Stops the compilation if the field cannot be laid out.
    #[track_caller]
    pub const fn check(&self) {
        let options = &self.layout.options;
        let min_width = match &self.format {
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
        if min_width > self.layout.width() {
            Message::new("this type needs at least ")
                .quantity(min_width, "character")
                .text(", but max_len is ")
                .number(self.layout.width())
                .text("; raise it")
                .fail();
        }
    }

    /// Stops the compilation if no value could be read or written in the field's `format`.
    #[track_caller]
    pub const fn check_format(&self) {
        if let Some(reason) = self.why_format_invalid {
            Message::new(reason).fail();
        }
    }

    const fn is_number(&self) -> bool {
        matches!(self.format, CellFormat::Plain { shape, .. } if shape.is_numbers)
    }
}
