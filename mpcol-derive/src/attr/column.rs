//! Checks that the options of a `#[column]` attribute are compatible with each other.
//!
//! This module checks only what the attribute's tokens show. The checks that depend on a type or on
//! the value of a constant are in `mpcol_core::pipeline::check`.

use syn::{Attribute, Expr, ExprLit, Lit, Type};

use super::tables::{BuiltInCodec, CODECS, COMPRESSIONS, CodecName, STORAGE};
use super::{AttrOption, AttrOptions, Opt, OptionValue, Rule};
use crate::context::Context;

/// The codec that the option `codec` or `with` selects.
pub enum SelectedCodec<'a> {
    BuiltIn(&'static BuiltInCodec),
    Custom(&'a Type),
}

/// A parsed `#[column]` attribute.
pub struct ColumnAttr {
    pub options: AttrOptions,
    /// Whether the attribute has no error. An invalid attribute gets a placeholder pipeline.
    pub is_valid: bool,
}

impl ColumnAttr {
    /// Parses and checks the attribute. `rules` are the options that it accepts in this position,
    /// in addition to the storage options.
    pub fn parse(cx: &Context<'_>, attributes: &[Attribute], rules: &[Rule]) -> Self {
        let (options, is_parsed) =
            cx.track_errors(|| AttrOptions::parse(cx, attributes, "column", &[STORAGE, rules]));
        let mut attr = Self { options, is_valid: is_parsed };
        let ((), is_consistent) = cx.track_errors(|| {
            attr.check_features(cx);
            attr.check_conflicts(cx);
            // After a parse error, an option that seems to be missing may only be mistyped.
            if is_parsed {
                attr.check_required_options(cx);
            }
            if is_parsed || attr.codec().is_some() {
                attr.check_codec_options(cx);
            }
        });
        attr.is_valid &= is_consistent;
        attr
    }

    pub fn codec(&self) -> Option<SelectedCodec<'_>> {
        self.built_in()
            .map(SelectedCodec::BuiltIn)
            .or_else(|| self.options.ty(Opt::With).map(SelectedCodec::Custom))
    }

    pub fn built_in(&self) -> Option<&'static BuiltInCodec> {
        let name = CodecName::parse(&self.options.text(Opt::Codec)?)?;
        CODECS.iter().find(|codec| codec.name == name)
    }

    /// Returns the options that belong to the built-in codec, in the order of
    /// [`BuiltInCodec::options`].
    pub fn codec_options(&self) -> impl Iterator<Item = &AttrOption> {
        let names = self.built_in().into_iter().flat_map(|codec| codec.options);
        names.filter_map(|&name| self.options.get(name))
    }

    /// Returns whether NULL reads as the default.
    pub fn null_reads_as_default(&self) -> bool {
        self.options.has(Opt::OrDefault)
            || self.options.text(Opt::OnError).as_deref() == Some("default")
    }

    /// Returns whether a newtype stores its inner value, as it does unless `transparent = false`.
    pub fn is_transparent(&self) -> bool {
        !matches!(
            self.options.get(Opt::Transparent),
            Some(AttrOption { value: OptionValue::Bool(false), .. })
        )
    }

    fn uses_pco(&self) -> bool {
        self.options.text(Opt::Compress).as_deref() == Some("pco")
    }

    pub fn is_codec(&self, name: CodecName) -> bool {
        self.built_in().is_some_and(|codec| codec.name == name)
    }

    /// Returns an option that would only have an effect in a fixed-width record, with the error to
    /// report if the type is not such a record.
    pub fn fixed_width_option(&self) -> Option<(&AttrOption, &'static str)> {
        let options = &self.options;
        let is_padded = self.options.has(Opt::Pad);
        let is_delimited = self.is_codec(CodecName::Delimited);
        let candidates = [
            (
                Opt::Format,
                true,
                "`format` is for dates in a fixed-width record; derive `mpcol::FixedWidth`, or \
                 remove it",
            ),
            (
                Opt::Align,
                !is_padded,
                "`align` says where padding goes, and there is none; add `pad`",
            ),
            (
                Opt::Trim,
                !is_padded && !is_delimited,
                "`trim` belongs to `codec = \"delimited\"`, or to a text with `pad`; remove it",
            ),
            (
                Opt::Decimal,
                !is_delimited,
                "`decimal` belongs to `codec = \"delimited\"`; add that codec, or remove it",
            ),
        ];
        candidates.into_iter().find_map(|(name, applies, message)| {
            Some((options.get(name).filter(|_| applies)?, message))
        })
    }

    /// Reports the options that need a cargo feature that is off.
    fn check_features(&self, cx: &Context<'_>) {
        let compress = self.options.text(Opt::Compress);
        let compression = COMPRESSIONS.iter().find(|(name, ..)| compress.as_deref() == Some(name));
        let needs = [
            self.built_in().and_then(|codec| Some((Opt::Codec, codec.missing_feature?, false))),
            compression.map(|&(_, feature, is_enabled)| (Opt::Compress, feature, is_enabled)),
            Some((Opt::Format, "chrono", cfg!(feature = "chrono"))),
        ];
        for (name, feature, is_enabled) in needs.into_iter().flatten() {
            if let Some(option) = self.options.get(name).filter(|_| !is_enabled) {
                cx.error(
                    option,
                    format!(
                        "this `{name}` needs mpcol's cargo feature `{feature}`; add `features = \
                         [\"{feature}\"]` to the dependency"
                    ),
                );
            }
        }
    }

    /// Reports options that exclude each other, and literal values that cannot be stored.
    fn check_conflicts(&self, cx: &Context<'_>) {
        let conflicts = [
            (Opt::Codec, Opt::With, "`codec` and `with` each name a codec; keep one"),
            (Opt::Jsonb, Opt::Pad, "`jsonb` keeps no padding; remove one of the two"),
            (
                Opt::Jsonb,
                Opt::Compress,
                "a compressed value is binary, so it cannot be `jsonb`; remove one of the two",
            ),
            (
                Opt::With,
                Opt::Item,
                "a codec of your own is given the whole value; convert its items there, and remove `item`",
            ),
            (Opt::Jsonb, Opt::Blob, "`jsonb` and `blob` each choose the SQL type; keep one"),
            (
                Opt::PrimaryKey,
                Opt::OnError,
                "a key that reads as the default would find another row; remove `on_error`",
            ),
            (
                Opt::Codec,
                Opt::Format,
                "`format` is for a date with no codec; remove one of the two",
            ),
        ];
        for (first, second, message) in conflicts {
            if self.options.has(first)
                && let Some(option) = self.options.get(second)
            {
                cx.error(option, message);
            }
        }
        if let Some(option) = self.options.get(Opt::BigEndian)
            && self.uses_pco()
        {
            cx.error(
                option,
                "pco stores numbers its own way; remove `big_endian`, or use another `compress`",
            );
        }
        if let Some(option) = self.options.get(Opt::Item)
            && let Some(codec) = [CodecName::Display, CodecName::Multipart]
                .into_iter()
                .find(|&codec| self.is_codec(codec))
        {
            cx.error(option, format!("`codec = \"{codec}\"` has no items to convert; remove `item`, or use \"delimited\""));
        }
        if let Some(option @ AttrOption { value: OptionValue::Expr(Expr::Lit(literal)), .. }) =
            self.options.get(Opt::Version)
            && matches!(&literal.lit, Lit::Int(number) if number.base10_parse::<u8>().is_err())
        {
            cx.error(option, "`version` is stored as one byte; use a number up to 255");
        }
        for text in
            [Opt::Rename, Opt::SqlType].into_iter().flat_map(|name| self.options.texts(name))
        {
            check_name(cx, text);
        }
    }

    /// Reports the options that require another option which is missing.
    fn check_required_options(&self, cx: &Context<'_>) {
        if let Some(option) = self
            .options
            .get(Opt::Pad)
            .filter(|_| self.codec().is_some() && !self.options.has(Opt::MaxLen))
        {
            cx.error(option, PAD_NEEDS_MAX_LEN);
        }
        if let Some(option) = self.options.get(Opt::Item).filter(|_| self.codec().is_none()) {
            cx.error(option, "`item` says how a codec stores each item; add `codec = \"…\"`");
        }
        if let Some(option) = self
            .options
            .first_of(&[Opt::Compress, Opt::Version, Opt::UpgradeFrom, Opt::Blob])
            .filter(|_| self.codec().is_none())
        {
            cx.error(
                option,
                format!("`{}` works on a codec's output; add `codec = \"…\"`", option.name),
            );
        }
    }

    /// Returns whether the separators are too complex for a search in SQL: there is a `part_sep`,
    /// or `sep` is a literal of several characters. The value of a named constant is not visible
    /// here.
    pub fn has_complex_separators(&self) -> bool {
        let is_long = |mut expr: &Expr| {
            while let Expr::Group(group) = expr {
                expr = &group.expr;
            }
            matches!(expr, Expr::Lit(ExprLit { lit: Lit::Str(sep), .. }) if sep.value().chars().count() > 1)
        };
        self.options.has(Opt::PartSep)
            || matches!(self.options.get(Opt::Sep), Some(AttrOption { value: OptionValue::Expr(sep), .. }) if is_long(sep))
    }

    /// Reports the options that belong to a different codec than the selected one.
    fn check_codec_options(&self, cx: &Context<'_>) {
        for option in self.options.iter() {
            let name = option.name;
            let owner = match name {
                Opt::Compress if self.uses_pco() && self.codec().is_some() => CodecName::Bytes,
                // `trim` also applies to a padded string. In a fixed-width record, both `trim` and
                // `decimal` apply to a number with no codec.
                Opt::Trim if self.is_codec(CodecName::Bytes) && self.options.has(Opt::Pad) => {
                    continue;
                }
                Opt::Trim | Opt::Decimal if self.codec().is_none() => continue,
                _ => match CODECS.iter().find(|codec| codec.options.contains(&name)) {
                    Some(codec) => codec.name,
                    None => continue,
                },
            };
            if !self.is_codec(owner) {
                let (what, fix) = if name == Opt::Compress {
                    ("compress = \"pco\"", "use \"gzip\" here")
                } else {
                    (name.as_str(), "use that codec, or remove it")
                };
                cx.error(option, format!("`{what}` belongs to `codec = \"{owner}\"`; {fix}"));
            }
        }
    }
}

pub const PAD_NEEDS_MAX_LEN: &str =
    "`pad` fills the value up to `max_len`, and there is none; add `max_len = …`";

/// Reports a name that is empty or contains NUL, because no database accepts such a name.
pub fn check_name(cx: &Context<'_>, name: &syn::LitStr) {
    if name.value().is_empty() || name.value().contains('\0') {
        cx.error(name, "SQL does not allow this to be empty or to hold NUL; write a name");
    }
}
