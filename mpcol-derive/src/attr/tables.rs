//! Every option of every attribute, and every codec.

use super::{Kind, Rule, nearest};

/// A built-in codec.
pub struct Codec {
    /// Its name in `codec = "…"`.
    pub name: &'static str,
    /// Its type in `mpcol::codec`.
    pub type_name: &'static str,
    /// The constant of `Probe` that is that type's argument, or the empty text.
    pub probe: &'static str,
    /// What it stores: `Bytes`, `Text` or `Integer`.
    pub stored: &'static str,
    /// Its own options, each a method of its type. A clash is shown at the first that is given.
    pub options: &'static [&'static str],
    /// The constant of `Probe` that may give a quicker codec for the type, or the empty text.
    pub quicker: &'static str,
    /// The cargo feature that it needs, if that is off.
    pub lacks: Option<&'static str>,
}

impl Codec {
    /// Returns whether each write reads its value back, and compares it with `==` if it can.
    pub fn reads_back(&self) -> bool {
        ["display", "msgpack", "postcard"].contains(&self.name)
    }
}

macro_rules! codecs {
    ($($name:literal $type:ident $(<$probe:ident>)? $stored:ident $options:tt $(or $quicker:ident)? $(if $feature:literal)?;)*) => {
        pub const CODECS: &[Codec] = &[$(Codec {
            name: $name,
            type_name: stringify!($type),
            probe: stringify!($($probe)?),
            stored: stringify!($stored),
            options: &$options,
            quicker: stringify!($($quicker)?),
            lacks: $(if !cfg!(feature = $feature) { Some($feature) } else)? { None },
        }),*];
        const CODEC_NAMES: &[&str] = &[$($name),*];
    };
}

codecs! {
    "bytes" BytesCodec Bytes ["big_endian"];
    "delimited" DelimitedCodec Text ["part_sep", "wrap", "sep", "decimal", "quote", "trim", "skip_empty", "counted"];
    "json" JsonCodec Text ["jsonb"] or JSON_PLAIN_LIST if "json";
    "array" ArrayCodec Text [] if "json";
    "vector" VectorCodec Bytes [];
    "display" DisplayCodec<SHOWS_PARSE_ERROR> Text [];
    "msgpack" MsgpackCodec Bytes [] if "msgpack";
    "postcard" PostcardCodec Bytes [] if "postcard";
    "multipart" MultiPartCodec Text [];
    "flags" FlagsCodec<IS_BITFLAGS> Integer [];
    "xml" XmlCodec Text [] if "xml";
    "wkb" WkbCodec Bytes ["shape", "srid"] if "wkb";
}

/// Each `compress`, its cargo feature, and whether that feature is on.
pub const COMPRESSIONS: [(&str, &str, bool); 4] = [
    ("pco", "pco", cfg!(feature = "pco")),
    ("gzip", "gzip", cfg!(feature = "gzip")),
    ("zlib", "gzip", cfg!(feature = "gzip")),
    ("zstd", "zstd", cfg!(feature = "zstd")),
];

/// `#[column]`, wherever it says how a value is stored.
pub const STORAGE: &[Rule] = &[
    ("codec", Kind::Choice(CODEC_NAMES), " = \"bytes\""),
    ("with", Kind::Type, " = MyCodec"),
    ("max_len", Kind::Number, " = 80"),
    ("min_items", Kind::Number, " = 1"),
    ("max_items", Kind::Number, " = 10"),
    ("pad", Kind::FlagOrChar, " = '0'"),
    ("align", Kind::Choice(&["left", "right"]), " = \"right\""),
    ("or_default", Kind::Flag, ""),
    ("item", Kind::Type, " = \"display\""),
    ("big_endian", Kind::Flag, ""),
    ("sep", Kind::CharOrText, " = ','"),
    ("part_sep", Kind::Char, " = ','"),
    ("wrap", Kind::Flag, ""),
    ("quote", Kind::Bool, " = false"),
    ("trim", Kind::Flag, ""),
    ("skip_empty", Kind::Flag, ""),
    ("counted", Kind::Flag, ""),
    ("decimal", Kind::Char, " = ','"),
    ("jsonb", Kind::Flag, ""),
    ("shape", Kind::Choice(&["multipoint", "linestring", "point"]), " = \"linestring\""),
    ("srid", Kind::Number, " = 4326"),
    ("compress", Kind::Choice(&["pco", "gzip", "zlib", "zstd"]), " = \"gzip\""),
    ("version", Kind::Number, " = 1"),
    ("upgrade_from", Kind::Type, " = OldColumn"),
    ("validate", Kind::Function, " = check_tags"),
    ("on_error", Kind::Choice(&["default", "skip"]), " = \"default\""),
    ("blob", Kind::Flag, ""),
];

/// `#[column]` on a column type, besides those.
pub const COLUMN_TYPE: &[Rule] = &[("transparent", Kind::FlagOrBool, " = false")];

/// `#[column]` on a field of a model or a fixed-width record.
pub const FIELD: &[Rule] = &[
    ("primary_key", Kind::Flag, ""),
    ("generated", Kind::Flag, ""),
    ("rename", Kind::Text, " = \"name\""),
    ("skip", Kind::Flag, ""),
    ("sql_type", Kind::Text, " = \"NUMERIC(10, 2)\""),
    ("format", Kind::Text, " = \"%Y%m%d\""),
];

/// Any attribute on a type.
pub const CRATE: &[Rule] = &[("crate", Kind::Type, " = my_mpcol")];
pub const MODEL: &[Rule] = &[("table", Kind::Text, " = \"curves\"")];
pub const FIXED_WIDTH: &[Rule] = &[("prefix", Kind::Text, " = \"R03\"")];
pub const ELEMENT: &[Rule] =
    &[("display", Kind::Flag, ""), ("rename_all", Kind::Choice(SERDE_CASES), " = \"snake_case\"")];
pub const ELEMENT_FIELD: &[Rule] = &[("item", Kind::Type, " = \"display\"")];
pub const VARIANT: &[Rule] =
    &[("rename", Kind::Text, " = \"name\""), ("alias", Kind::Texts, " = \"name\"")];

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

/// `#[sqlx]` on a model. The last three are for `sqlx::Type`, which may be derived beside it.
pub const SQLX_TYPE: &[Rule] = &[
    ("rename_all", Kind::Choice(CASES), " = \"camelCase\""),
    ("default", Kind::Flag, ""),
    ("transparent", Kind::Flag, ""),
    ("no_pg_array", Kind::Flag, ""),
    ("type_name", Kind::Text, " = \"name\""),
];

/// `#[sqlx]` on a model's field.
pub const SQLX_FIELD: &[Rule] = &[
    ("rename", Kind::Text, " = \"name\""),
    ("default", Kind::Flag, ""),
    ("skip", Kind::Flag, ""),
    ("flatten", Kind::Flag, ""),
    ("try_from", Kind::Type, " = \"i64\""),
    ("json", Kind::FlagOrWord("nullable"), "(nullable)"),
];

/// Where each table's options belong.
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

/// What other libraries call some of the options.
const SYNONYMS: [(&str, &str); 6] = [
    ("separator", "sep"),
    ("delimiter", "sep"),
    ("length", "max_len"),
    ("len", "max_len"),
    ("size", "max_len"),
    ("name", "rename"),
];

/// Options that other libraries have for a column, and what to write for each.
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

/// The message for an option that is not among `rules`.
pub fn unknown(name: &str, attribute: &str, rules: &[Rule]) -> String {
    let names = || rules.iter().map(|rule| rule.0);
    if CODEC_NAMES.contains(&name) && names().any(|each| each == "codec") {
        return format!("`{name}` is a codec, not an option; write `codec = \"{name}\"`");
    }
    if let Some((_, fix)) = FOREIGN_OPTIONS.iter().find(|(options, _)| options.contains(&name))
        && attribute == "column"
    {
        return format!("`#[column(…)]` has no option `{name}`; {fix}");
    }
    let homes = || HOMES.iter().filter(|(rules, _)| rules.iter().any(|rule| rule.0 == name));
    let own = homes().find(|(_, home)| home.starts_with(&format!("`#[{attribute}(")));
    if let Some((_, home)) = own.or_else(|| homes().next_back()) {
        return format!("`{name}` does not belong here; it goes in {home}");
    }
    let synonym =
        SYNONYMS.iter().find(|(other, own)| *other == name && names().any(|each| each == *own));
    match synonym.map(|(_, own)| *own).or_else(|| nearest(name, names())) {
        Some(near) => format!("unknown option `{name}`; did you mean `{near}`?"),
        None if rules.is_empty() => format!("`#[{attribute}(…)]` takes no options here; remove it"),
        None => format!(
            "unknown option `{name}`; here `#[{attribute}(…)]` takes {}",
            names().collect::<Vec<_>>().join(", ")
        ),
    }
}
