//! The names of all options as an enum, so that a typo in a lookup does not compile.

/// Declares an enum of names, each with the text that a user writes for it.
macro_rules! names {
    ($(#[$doc:meta])* $enum:ident { $($variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum $enum {
            $($variant,)*
        }

        impl $enum {
            /// Returns the name that is written as `text`, if there is one.
            pub fn parse(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub const fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl std::fmt::Display for $enum {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(self.as_str())
            }
        }
    };
}

pub(super) use names;

names! {
    /// The name of an option. The rules in `tables.rs` say which attribute accepts each option.
    Opt {
        Alias = "alias",
        Align = "align",
        BigEndian = "big_endian",
        Blob = "blob",
        Codec = "codec",
        Compress = "compress",
        Counted = "counted",
        Crate = "crate",
        Decimal = "decimal",
        Default = "default",
        Display = "display",
        Flatten = "flatten",
        Format = "format",
        Generated = "generated",
        Item = "item",
        Json = "json",
        Jsonb = "jsonb",
        MaxItems = "max_items",
        MaxLen = "max_len",
        MinItems = "min_items",
        NoPgArray = "no_pg_array",
        OnError = "on_error",
        OrDefault = "or_default",
        Pad = "pad",
        PartSep = "part_sep",
        Prefix = "prefix",
        PrimaryKey = "primary_key",
        Quote = "quote",
        Rename = "rename",
        RenameAll = "rename_all",
        Sep = "sep",
        Shape = "shape",
        Skip = "skip",
        SkipEmpty = "skip_empty",
        SqlType = "sql_type",
        Srid = "srid",
        Table = "table",
        Transparent = "transparent",
        Trim = "trim",
        TryFrom = "try_from",
        TypeName = "type_name",
        UpgradeFrom = "upgrade_from",
        Validate = "validate",
        Version = "version",
        With = "with",
        Wrap = "wrap",
    }
}

impl Opt {
    /// Returns the option that an identifier names, if there is one.
    pub fn from_ident(ident: &syn::Ident) -> Option<Self> {
        Self::parse(&ident.to_string())
    }
}
