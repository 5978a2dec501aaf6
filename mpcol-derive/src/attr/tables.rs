//! The tables of built-in codecs, and of the options that each attribute accepts.

use super::names::names;
use super::{Kind, Opt, Rule, find_rule, nearest};

/// A built-in codec.
pub struct Codec {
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
    pub quicker: &'static str,
    /// The cargo feature that the codec needs, if that feature is off.
    pub lacks: Option<&'static str>,
}

impl Codec {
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
/// `<PROBE>`, `or …` and `if …` are optional. The fields of [`Codec`] explain each piece.
macro_rules! codecs {
    ($(
        $name:ident = $text:literal: $type:ident $(<$probe:ident>)? $stored:ident
        [$($option:ident),*] $(or $quicker:ident)? $(if $feature:literal)?;
    )*) => {
        names! {
            /// The name of a built-in codec, as in `codec = "…"`.
            CodecName { $($name = $text,)* }
        }

        pub const CODECS: &[Codec] = &[$(Codec {
            name: CodecName::$name,
            type_name: stringify!($type),
            probe: stringify!($($probe)?),
            stored: stringify!($stored),
            options: &[$(Opt::$option),*],
            quicker: stringify!($($quicker)?),
            lacks: $(if !cfg!(feature = $feature) { Some($feature) } else)? { None },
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
    Display = "display": DisplayCodec<SHOWS_PARSE_ERROR> Text [];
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
    (Opt::Codec, Kind::Choice(CODEC_NAMES), " = \"bytes\""),
    (Opt::With, Kind::Type, " = MyCodec"),
    (Opt::MaxLen, Kind::Number, " = 80"),
    (Opt::MinItems, Kind::Number, " = 1"),
    (Opt::MaxItems, Kind::Number, " = 10"),
    (Opt::Pad, Kind::FlagOrChar, " = '0'"),
    (Opt::Align, Kind::Choice(&["left", "right"]), " = \"right\""),
    (Opt::OrDefault, Kind::Flag, ""),
    (Opt::Item, Kind::Type, " = \"display\""),
    (Opt::BigEndian, Kind::Flag, ""),
    (Opt::Sep, Kind::CharOrText, " = ','"),
    (Opt::PartSep, Kind::Char, " = ','"),
    (Opt::Wrap, Kind::Flag, ""),
    (Opt::Quote, Kind::Bool, " = false"),
    (Opt::Trim, Kind::Flag, ""),
    (Opt::SkipEmpty, Kind::Flag, ""),
    (Opt::Counted, Kind::Flag, ""),
    (Opt::Decimal, Kind::Char, " = ','"),
    (Opt::Jsonb, Kind::Flag, ""),
    (Opt::Shape, Kind::Choice(&["multipoint", "linestring", "point"]), " = \"linestring\""),
    (Opt::Srid, Kind::Number, " = 4326"),
    (Opt::Compress, Kind::Choice(&["pco", "gzip", "zlib", "zstd"]), " = \"gzip\""),
    (Opt::Version, Kind::Number, " = 1"),
    (Opt::UpgradeFrom, Kind::Type, " = OldColumn"),
    (Opt::Validate, Kind::Function, " = check_tags"),
    (Opt::OnError, Kind::Choice(&["default", "skip"]), " = \"default\""),
    (Opt::Blob, Kind::Flag, ""),
];

/// The options of `#[column]` on a column type, in addition to [`STORAGE`].
pub const COLUMN_TYPE: &[Rule] = &[(Opt::Transparent, Kind::FlagOrBool, " = false")];

/// The options of `#[column]` on a field of a model or a fixed-width record, in addition to
/// [`STORAGE`].
pub const FIELD: &[Rule] = &[
    (Opt::PrimaryKey, Kind::Flag, ""),
    (Opt::Generated, Kind::Flag, ""),
    (Opt::Rename, Kind::Text, " = \"name\""),
    (Opt::Skip, Kind::Flag, ""),
    (Opt::SqlType, Kind::Text, " = \"NUMERIC(10, 2)\""),
    (Opt::Format, Kind::Text, " = \"%Y%m%d\""),
];

/// The option that each of mpcol's attributes accepts on a type.
pub const CRATE: &[Rule] = &[(Opt::Crate, Kind::Type, " = my_mpcol")];
pub const MODEL: &[Rule] = &[(Opt::Table, Kind::Text, " = \"curves\"")];
pub const FIXED_WIDTH: &[Rule] = &[(Opt::Prefix, Kind::Text, " = \"R03\"")];
pub const ELEMENT: &[Rule] = &[
    (Opt::Display, Kind::Flag, ""),
    (Opt::RenameAll, Kind::Choice(SERDE_CASES), " = \"snake_case\""),
];
pub const ELEMENT_FIELD: &[Rule] = &[(Opt::Item, Kind::Type, " = \"display\"")];
pub const VARIANT: &[Rule] =
    &[(Opt::Rename, Kind::Text, " = \"name\""), (Opt::Alias, Kind::Texts, " = \"name\"")];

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
    (Opt::RenameAll, Kind::Choice(CASES), " = \"camelCase\""),
    (Opt::Default, Kind::Flag, ""),
    (Opt::Transparent, Kind::Flag, ""),
    (Opt::NoPgArray, Kind::Flag, ""),
    (Opt::TypeName, Kind::Text, " = \"name\""),
];

/// The options of `#[sqlx]` on a model's field.
pub const SQLX_FIELD: &[Rule] = &[
    (Opt::Rename, Kind::Text, " = \"name\""),
    (Opt::Default, Kind::Flag, ""),
    (Opt::Skip, Kind::Flag, ""),
    (Opt::Flatten, Kind::Flag, ""),
    (Opt::TryFrom, Kind::Type, " = \"i64\""),
    (Opt::Json, Kind::FlagOrWord("nullable"), "(nullable)"),
];

/// Where the options of each table belong, for the error about a misplaced option.
const HOMES: [(&[Rule], &str); 11] = [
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
    let homes = || HOMES.iter().filter(|(rules, _)| has_option(rules));
    let own = homes().find(|(_, home)| home.starts_with(&format!("`#[{attribute}(")));
    if let Some((_, home)) = own.or_else(|| homes().next_back()) {
        return format!("`{name}` does not belong here; it goes in {home}");
    }
    let synonym = SYNONYMS.iter().find(|(other, own)| *other == name && accepts(*own));
    match synonym.map(|(_, own)| own.as_str()).or_else(|| nearest(name, names())) {
        Some(near) => format!("unknown option `{name}`; did you mean `{near}`?"),
        None if rules.is_empty() => format!("`#[{attribute}(…)]` takes no options here; remove it"),
        None => format!(
            "unknown option `{name}`; here `#[{attribute}(…)]` takes {}",
            names().collect::<Vec<_>>().join(", ")
        ),
    }
}
