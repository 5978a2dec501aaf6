//! The tables of built-in codecs, and of the options that each attribute accepts.

use super::names::names;
use super::{Opt, Rule, ValueKind, closest_match, find_rule};

/// A built-in codec.
pub struct BuiltInCodec {
    /// The codec's name in `codec = "…"`.
    pub name: CodecName,
    /// The name of the codec's type in `mpcol::codec`.
    pub type_name: &'static str,
    /// The constant of `Probe` that is passed as the codec type's const argument. This is empty if
    /// the type has no such argument.
    pub probe: &'static str,
    /// What the codec stores: `Bytes`, `Text` or `Integer`.
    pub stored: &'static str,
    /// The options that belong to this codec. Each becomes a method call on the codec. If their
    /// values conflict, the error points at the first option of this list that the user wrote.
    pub options: &'static [Opt],
    /// The constant of `Probe` that provides a faster codec for some types. This is empty if the
    /// codec has no fast path.
    pub fast_path: &'static str,
    /// The cargo feature that the codec needs, if that feature is off.
    pub missing_feature: Option<&'static str>,
}

impl BuiltInCodec {
    /// Returns whether the codec decodes each value again after encoding it. The result is compared
    /// with the original if the type implements `PartialEq`.
    pub fn reads_back(&self) -> bool {
        matches!(self.name, CodecName::Display | CodecName::Msgpack | CodecName::Postcard)
    }
}

/// Declares `CodecName`, `CODECS` and `CODEC_NAMES` from one line for each codec:
///
/// ```text
/// Variant = "name": Type<PROBE> Stored [Options] or FAST_PATH if "feature";
/// ```
///
/// `<PROBE>`, `or …` and `if …` are optional. The fields of [`BuiltInCodec`] explain each piece.
macro_rules! codecs {
    ($(
        $name:ident = $text:literal: $type:ident $(<$probe:ident>)? $stored:ident
        [$($option:ident),*] $(or $fast_path:ident)? $(if $feature:literal)?;
    )*) => {
        names! {
            /// The name of a built-in codec, as in `codec = "…"`.
            CodecName { $($name = $text,)* }
        }

        pub const CODECS: &[BuiltInCodec] = &[$(BuiltInCodec {
            name: CodecName::$name,
            type_name: stringify!($type),
            probe: stringify!($($probe)?),
            stored: stringify!($stored),
            options: &[$(Opt::$option),*],
            fast_path: stringify!($($fast_path)?),
            missing_feature: $(if !cfg!(feature = $feature) { Some($feature) } else)? { None },
        }),*];
        const CODEC_NAMES: &[&str] = &[$($text),*];
    };
}

codecs! {
    Bytes = "bytes": BytesCodec Bytes [BigEndian];
    Delimited = "delimited": DelimitedCodec Text [PartSep, Wrap, Sep, Decimal, Quote, Trim, SkipEmpty, Counted];
    Json = "json": JsonCodec Text [Jsonb] or JSON_PLAIN_LIST if "json";
    Array = "array": ArrayCodec Text [] if "json";
    Vector = "vector": VectorCodec Bytes [];
    Display = "display": DisplayCodec<CAN_DISPLAY_PARSE_ERROR> Text [];
    Msgpack = "msgpack": MsgpackCodec Bytes [] if "msgpack";
    Postcard = "postcard": PostcardCodec Bytes [] if "postcard";
    Multipart = "multipart": MultiPartCodec Text [];
    Flags = "flags": FlagsCodec<IS_BITFLAGS> Integer [];
    Xml = "xml": XmlCodec Text [] if "xml";
    Wkb = "wkb": WkbCodec Bytes [Shape, Srid] if "wkb";
}

/// Each value of `compress`, its cargo feature, and whether that feature is on.
pub const COMPRESSIONS: [(&str, &str, bool); 4] = [
    ("pco", "pco", cfg!(feature = "pco")),
    ("gzip", "gzip", cfg!(feature = "gzip")),
    ("zlib", "gzip", cfg!(feature = "gzip")),
    ("zstd", "zstd", cfg!(feature = "zstd")),
];

/// The options of `#[column]` that describe how a value is stored. They are accepted on column
/// types and on fields.
pub const STORAGE: &[Rule] = &[
    (Opt::Codec, ValueKind::OneOf(CODEC_NAMES), " = \"bytes\""),
    (Opt::With, ValueKind::Type, " = MyCodec"),
    (Opt::MaxLen, ValueKind::Number, " = 80"),
    (Opt::MinItems, ValueKind::Number, " = 1"),
    (Opt::MaxItems, ValueKind::Number, " = 10"),
    (Opt::Pad, ValueKind::FlagOrChar, " = '0'"),
    (Opt::Align, ValueKind::OneOf(&["left", "right"]), " = \"right\""),
    (Opt::OrDefault, ValueKind::Flag, ""),
    (Opt::Item, ValueKind::Type, " = \"display\""),
    (Opt::BigEndian, ValueKind::Flag, ""),
    (Opt::Sep, ValueKind::CharOrText, " = ','"),
    (Opt::PartSep, ValueKind::Char, " = ','"),
    (Opt::Wrap, ValueKind::Flag, ""),
    (Opt::Quote, ValueKind::Bool, " = false"),
    (Opt::Trim, ValueKind::Flag, ""),
    (Opt::SkipEmpty, ValueKind::Flag, ""),
    (Opt::Counted, ValueKind::Flag, ""),
    (Opt::Decimal, ValueKind::Char, " = ','"),
    (Opt::Jsonb, ValueKind::Flag, ""),
    (Opt::Shape, ValueKind::OneOf(&["multipoint", "linestring", "point"]), " = \"linestring\""),
    (Opt::Srid, ValueKind::Number, " = 4326"),
    (Opt::Compress, ValueKind::OneOf(&["pco", "gzip", "zlib", "zstd"]), " = \"gzip\""),
    (Opt::Version, ValueKind::Number, " = 1"),
    (Opt::UpgradeFrom, ValueKind::Type, " = OldColumn"),
    (Opt::Validate, ValueKind::Function, " = check_tags"),
    (Opt::OnError, ValueKind::OneOf(&["default", "skip"]), " = \"default\""),
    (Opt::Blob, ValueKind::Flag, ""),
];

/// The options of `#[column]` on a column type, in addition to [`STORAGE`].
pub const COLUMN_TYPE: &[Rule] = &[(Opt::Transparent, ValueKind::FlagOrBool, " = false")];

/// The options of `#[column]` on a field of a model or a fixed-width record, in addition to
/// [`STORAGE`].
pub const FIELD: &[Rule] = &[
    (Opt::PrimaryKey, ValueKind::Flag, ""),
    (Opt::Generated, ValueKind::Flag, ""),
    (Opt::Rename, ValueKind::Text, " = \"name\""),
    (Opt::Skip, ValueKind::Flag, ""),
    (Opt::SqlType, ValueKind::Text, " = \"NUMERIC(10, 2)\""),
    (Opt::Format, ValueKind::Text, " = \"%Y%m%d\""),
];

/// The option that each of mpcol's attributes accepts on a type.
pub const CRATE: &[Rule] = &[(Opt::Crate, ValueKind::Type, " = my_mpcol")];
pub const MODEL: &[Rule] = &[(Opt::Table, ValueKind::Text, " = \"curves\"")];
pub const FIXED_WIDTH: &[Rule] = &[(Opt::Prefix, ValueKind::Text, " = \"R03\"")];
pub const ELEMENT: &[Rule] = &[
    (Opt::Display, ValueKind::Flag, ""),
    (Opt::RenameAll, ValueKind::OneOf(SERDE_CASES), " = \"snake_case\""),
];
pub const ELEMENT_FIELD: &[Rule] = &[(Opt::Item, ValueKind::Type, " = \"display\"")];
pub const VARIANT: &[Rule] = &[
    (Opt::Rename, ValueKind::Text, " = \"name\""),
    (Opt::Alias, ValueKind::RepeatedText, " = \"name\""),
];

const SERDE_CASES: &[&str] = &[
    "lowercase",
    "UPPERCASE",
    "PascalCase",
    "camelCase",
    "snake_case",
    "SCREAMING_SNAKE_CASE",
    "kebab-case",
    "SCREAMING-KEBAB-CASE",
];

const CASES: &[&str] = &[
    "lowercase",
    "snake_case",
    "UPPERCASE",
    "SCREAMING_SNAKE_CASE",
    "kebab-case",
    "camelCase",
    "PascalCase",
];

/// The options of `#[sqlx]` on a model. The last three belong to `sqlx::Type`, which the same
/// struct may derive.
pub const SQLX_TYPE: &[Rule] = &[
    (Opt::RenameAll, ValueKind::OneOf(CASES), " = \"camelCase\""),
    (Opt::Default, ValueKind::Flag, ""),
    (Opt::Transparent, ValueKind::Flag, ""),
    (Opt::NoPgArray, ValueKind::Flag, ""),
    (Opt::TypeName, ValueKind::Text, " = \"name\""),
];

/// The options of `#[sqlx]` on a model's field.
pub const SQLX_FIELD: &[Rule] = &[
    (Opt::Rename, ValueKind::Text, " = \"name\""),
    (Opt::Default, ValueKind::Flag, ""),
    (Opt::Skip, ValueKind::Flag, ""),
    (Opt::Flatten, ValueKind::Flag, ""),
    (Opt::TryFrom, ValueKind::Type, " = \"i64\""),
    (Opt::Json, ValueKind::FlagOrWord("nullable"), "(nullable)"),
];

/// Where the options of each table belong, for the error about a misplaced option.
const LOCATIONS: [(&[Rule], &str); 11] = [
    (ELEMENT_FIELD, "`#[element(…)]` on a struct's field"),
    (STORAGE, "`#[column(…)]`, on a column type or on a model's field"),
    (FIELD, "`#[column(…)]` on a model's field"),
    (COLUMN_TYPE, "`#[column(…)]` on a newtype that derives `Column`"),
    (CRATE, "an attribute on the type, and not on a field"),
    (MODEL, "`#[model(…)]` on the struct"),
    (FIXED_WIDTH, "`#[fixed_width(…)]` on the struct"),
    (ELEMENT, "`#[element(…)]` on the type"),
    (VARIANT, "`#[element(…)]` on an enum's variant"),
    (SQLX_FIELD, "`#[sqlx(…)]` on a model's field"),
    (SQLX_TYPE, "`#[sqlx(…)]` on the struct"),
];

/// Names that other libraries use, each with mpcol's option of the same meaning.
const SYNONYMS: [(&str, Opt); 6] = [
    ("separator", Opt::Sep),
    ("delimiter", Opt::Sep),
    ("length", Opt::MaxLen),
    ("len", Opt::MaxLen),
    ("size", Opt::MaxLen),
    ("name", Opt::Rename),
];

/// Column options that only other libraries have, each with advice on what to write instead.
const FOREIGN_OPTIONS: [(&[&str], &str); 4] = [
    (
        &["default"],
        "write `generated` if the database fills the column in, `or_default` to read NULL as the \
         default, or `#[sqlx(default)]` if a query may leave the column out",
    ),
    (
        &["auto_increment", "autoincrement", "serial", "identity"],
        "write `#[column(primary_key, generated)]` for a key that the database numbers",
    ),
    (
        &["unique", "references", "foreign_key"],
        "put the constraint in your migration, or after the type, as in `sql_type = \"TEXT UNIQUE\"`",
    ),
    (
        &["dimensions", "dimension", "dims", "dim"],
        "give the field a type such as `[f32; 768]`, or set `min_items` and `max_items` to that number",
    ),
];

/// Returns the error message for an option that is not in `rules`.
pub fn unknown(name: &str, attribute: &str, rules: &[Rule]) -> String {
    let names = || rules.iter().map(|(option, ..)| option.as_str());
    let accepts = |option| find_rule(rules, option).is_some();
    if CodecName::parse(name).is_some() && accepts(Opt::Codec) {
        return format!("`{name}` is a codec, not an option; write `codec = \"{name}\"`");
    }
    if let Some((_, fix)) = FOREIGN_OPTIONS.iter().find(|(options, _)| options.contains(&name))
        && attribute == "column"
    {
        return format!("`#[column(…)]` has no option `{name}`; {fix}");
    }
    let option = Opt::parse(name);
    let has_option = |rules| option.and_then(|option| find_rule(rules, option)).is_some();
    let locations = || LOCATIONS.iter().filter(|(rules, _)| has_option(rules));
    let own = locations().find(|(_, location)| location.starts_with(&format!("`#[{attribute}(")));
    if let Some((_, location)) = own.or_else(|| locations().next_back()) {
        return format!("`{name}` does not belong here; it goes in {location}");
    }
    let synonym = SYNONYMS.iter().find(|(other, own)| *other == name && accepts(*own));
    match synonym.map(|(_, own)| own.as_str()).or_else(|| closest_match(name, names())) {
        Some(closest) => format!("unknown option `{name}`; did you mean `{closest}`?"),
        None if rules.is_empty() => format!("`#[{attribute}(…)]` takes no options here; remove it"),
        None => format!(
            "unknown option `{name}`; here `#[{attribute}(…)]` takes {}",
            names().collect::<Vec<_>>().join(", ")
        ),
    }
}
