//! Checks that the options of a `#[column]` attribute go together.
//!
//! Only what their spelling shows is checked here. What depends on a type or on a constant's value
//! is left to `mpcol_core::pipeline::check`.

use syn::{Attribute, Expr, ExprLit, Lit, Type};

use super::tables::{CODECS, COMPRESSIONS, Codec, STORAGE};
use super::{Rule, Setting, Settings, Value};
use crate::context::Context;

/// What `codec` or `with` names.
pub enum CodecChoice<'a> {
    BuiltIn(&'static Codec),
    Custom(&'a Type),
}

/// A `#[column]` attribute.
pub struct ColumnAttr {
    pub settings: Settings,
    /// Whether it has no mistake. If it has, the column gets a stand-in.
    pub is_valid: bool,
}

impl ColumnAttr {
    /// `rules` are the options that the attribute takes here, besides those of storage.
    pub fn parse(cx: &Context<'_>, attributes: &[Attribute], rules: &[Rule]) -> Self {
        let (settings, is_parsed) =
            cx.checked(|| Settings::parse(cx, attributes, "column", &[STORAGE, rules]));
        let mut attr = Self { settings, is_valid: is_parsed };
        let ((), is_sound) = cx.checked(|| {
            attr.check_features(cx);
            attr.check_clashes(cx);
            // An option may only seem to be missing, if it is misspelt.
            if is_parsed {
                attr.check_companions(cx);
            }
            if is_parsed || attr.codec().is_some() {
                attr.check_codec_options(cx);
            }
        });
        attr.is_valid &= is_sound;
        attr
    }

    pub fn codec(&self) -> Option<CodecChoice<'_>> {
        self.built_in()
            .map(CodecChoice::BuiltIn)
            .or_else(|| self.settings.ty("with").map(CodecChoice::Custom))
    }

    pub fn built_in(&self) -> Option<&'static Codec> {
        let name = self.settings.text("codec")?;
        CODECS.iter().find(|codec| codec.name == name)
    }

    /// The options that are the codec's own, in the order of its table.
    pub fn codec_options(&self) -> impl Iterator<Item = &Setting> {
        let names = self.built_in().into_iter().flat_map(|codec| codec.options);
        names.filter_map(|name| self.settings.get(name))
    }

    /// Returns whether NULL reads as the default.
    pub fn defaults_null(&self) -> bool {
        self.settings.has("or_default")
            || self.settings.text("on_error").as_deref() == Some("default")
    }

    /// Returns whether a newtype stores its inner value, as it does unless `transparent = false`.
    pub fn is_transparent(&self) -> bool {
        !matches!(self.settings.get("transparent"), Some(Setting { value: Value::Bool(false), .. }))
    }

    pub fn is_codec(&self, name: &str) -> bool {
        self.built_in().is_some_and(|codec| codec.name == name)
    }

    /// An option that only a fixed-width record would use on this field, and the error otherwise.
    pub fn layout_option(&self) -> Option<(&Setting, &'static str)> {
        let (settings, is_padded, is_delimited) =
            (&self.settings, self.settings.has("pad"), self.is_codec("delimited"));
        let candidates = [
            (
                "format",
                true,
                "`format` is for dates in a fixed-width record; derive `mpcol::FixedWidth`, or \
                 remove it",
            ),
            ("align", !is_padded, "`align` says where padding goes, and there is none; add `pad`"),
            (
                "trim",
                !is_padded && !is_delimited,
                "`trim` belongs to `codec = \"delimited\"`, or to a text with `pad`; remove it",
            ),
            (
                "decimal",
                !is_delimited,
                "`decimal` belongs to `codec = \"delimited\"`; add that codec, or remove it",
            ),
        ];
        candidates.into_iter().find_map(|(name, applies, message)| {
            Some((settings.get(name).filter(|_| applies)?, message))
        })
    }

    fn check_features(&self, cx: &Context<'_>) {
        let compress = self.settings.text("compress");
        let compression = COMPRESSIONS.iter().find(|(name, ..)| compress.as_deref() == Some(name));
        let needs = [
            self.built_in().and_then(|codec| Some(("codec", codec.lacks?, false))),
            compression.map(|&(_, feature, is_enabled)| ("compress", feature, is_enabled)),
            Some(("format", "chrono", cfg!(feature = "chrono"))),
        ];
        for (option, feature, is_enabled) in needs.into_iter().flatten() {
            if let Some(setting) = self.settings.get(option).filter(|_| !is_enabled) {
                cx.error(
                    setting,
                    format!(
                        "this `{option}` needs mpcol's cargo feature `{feature}`; add `features = \
                         [\"{feature}\"]` to the dependency"
                    ),
                );
            }
        }
    }

    fn check_clashes(&self, cx: &Context<'_>) {
        let clashes = [
            ("codec", "with", "`codec` and `with` each name a codec; keep one"),
            ("jsonb", "pad", "`jsonb` keeps no padding; remove one of the two"),
            (
                "jsonb",
                "compress",
                "a compressed value is binary, so it cannot be `jsonb`; remove one of the two",
            ),
            (
                "with",
                "item",
                "a codec of your own is given the whole value; convert its items there, and remove `item`",
            ),
            ("jsonb", "blob", "`jsonb` and `blob` each choose the column's type; keep one"),
            (
                "primary_key",
                "on_error",
                "a key that reads as the default would find another row; remove `on_error`",
            ),
            ("codec", "format", "`format` is for a date with no codec; remove one of the two"),
        ];
        for (first, second, message) in clashes {
            if let (Some(_), Some(setting)) = (self.settings.get(first), self.settings.get(second))
            {
                cx.error(setting, message);
            }
        }
        if let Some(setting) = self.settings.get("big_endian")
            && self.settings.text("compress").as_deref() == Some("pco")
        {
            cx.error(
                setting,
                "pco stores numbers its own way; remove `big_endian`, or use another `compress`",
            );
        }
        if let Some(setting) = self.settings.get("item")
            && let Some(codec) =
                ["display", "multipart"].into_iter().find(|codec| self.is_codec(codec))
        {
            cx.error(setting, format!("`codec = \"{codec}\"` has no items to convert; remove `item`, or use \"delimited\""));
        }
        if let Some(setting @ Setting { value: Value::Expr(Expr::Lit(literal)), .. }) =
            self.settings.get("version")
            && matches!(&literal.lit, Lit::Int(number) if number.base10_parse::<u8>().is_err())
        {
            cx.error(setting, "`version` is stored as one byte; use a number up to 255");
        }
        for text in ["rename", "sql_type"].iter().flat_map(|name| self.settings.texts(name)) {
            check_name(cx, text);
        }
    }

    fn check_companions(&self, cx: &Context<'_>) {
        if let Some(setting) = self
            .settings
            .get("pad")
            .filter(|_| self.codec().is_some() && !self.settings.has("max_len"))
        {
            cx.error(setting, PAD_NEEDS_MAX_LEN);
        }
        if let Some(setting) = self.settings.get("item").filter(|_| self.codec().is_none()) {
            cx.error(setting, "`item` says how a codec stores each item; add `codec = \"…\"`");
        }
        if let Some(setting) = self
            .settings
            .first_of(&["compress", "version", "upgrade_from", "blob"])
            .filter(|_| self.codec().is_none())
        {
            cx.error(
                setting,
                format!("`{}` works on a codec's output; add `codec = \"…\"`", setting.name),
            );
        }
    }

    /// Whether the items are kept apart in a way that SQL cannot follow, as far as its spelling shows.
    pub fn has_intricate_separators(&self) -> bool {
        let is_long = |mut expr: &Expr| {
            while let Expr::Group(group) = expr {
                expr = &group.expr;
            }
            matches!(expr, Expr::Lit(ExprLit { lit: Lit::Str(sep), .. }) if sep.value().chars().count() > 1)
        };
        self.settings.has("part_sep")
            || matches!(self.settings.get("sep"), Some(Setting { value: Value::Expr(sep), .. }) if is_long(sep))
    }

    fn check_codec_options(&self, cx: &Context<'_>) {
        for setting in self.settings.iter() {
            let name = setting.name.to_string();
            let owner = match name.as_str() {
                "compress"
                    if self.settings.text("compress").as_deref() == Some("pco")
                        && self.codec().is_some() =>
                {
                    "bytes"
                }
                // A string with padding takes the first, and a number in a line both.
                "trim" if self.is_codec("bytes") && self.settings.has("pad") => continue,
                "trim" | "decimal" if self.codec().is_none() => continue,
                _ => match CODECS.iter().find(|codec| codec.options.contains(&name.as_str())) {
                    Some(codec) => codec.name,
                    None => continue,
                },
            };
            if !self.is_codec(owner) {
                let (what, fix) = if name == "compress" {
                    ("compress = \"pco\"", "use \"gzip\" here")
                } else {
                    (name.as_str(), "use that codec, or remove it")
                };
                cx.error(setting, format!("`{what}` belongs to `codec = \"{owner}\"`; {fix}"));
            }
        }
    }
}

pub const PAD_NEEDS_MAX_LEN: &str =
    "`pad` fills the value up to `max_len`, and there is none; add `max_len = …`";

/// No database takes an empty name, or NUL in a statement.
pub fn check_name(cx: &Context<'_>, name: &syn::LitStr) {
    if name.value().is_empty() || name.value().contains('\0') {
        cx.error(name, "SQL does not allow this to be empty or to hold NUL; write a name");
    }
}
