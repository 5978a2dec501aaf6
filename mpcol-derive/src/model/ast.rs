//! A model and its fields, with their attributes parsed and checked.

use std::collections::HashMap;

use heck::{ToKebabCase, ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Data, Fields, Member, Visibility};

use crate::attr::column::{ColumnAttr, PAD_NEEDS_MAX_LEN, check_name};
use crate::attr::tables::{COLUMN_TYPE, CRATE, FIELD, MODEL, SQLX_FIELD, SQLX_TYPE, STORAGE};
use crate::attr::{AttrOption, AttrOptions, Opt, OptionValue};
use crate::context::Context;
use crate::pipeline::PipelineBuilder;
use crate::types;

pub struct ModelInput<'a> {
    pub table: String,
    pub fields: Vec<ModelField<'a>>,
    /// The struct's fields as written. This is `None` if the type is not a struct with fields,
    /// which is an error.
    pub struct_fields: Option<&'a Fields>,
    /// Whether the struct has `#[sqlx(default)]`.
    pub has_default: bool,
    /// The bounds that every impl needs because of generic fields with a codec.
    pub bounds: Vec<TokenStream>,
}

pub struct ModelField<'a> {
    pub member: Member,
    pub visibility: &'a Visibility,
    /// The field's own type.
    pub ty: TokenStream,
    /// The type that the column holds: the `try_from` type, or else `ty`.
    pub source: TokenStream,
    /// The `T`, if `source` is written as `Option<T>`.
    pub optional: Option<TokenStream>,
    pub column: String,
    pub attr: ColumnAttr,
    pub sqlx: AttrOptions,
    pub role: FieldRole,
}

/// How a field relates to the row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FieldRole {
    Skipped,
    Flattened,
    /// A column that has a codec, or that has an error in its attributes.
    WithCodec,
    Plain,
    SqlxJson {
        nullable: bool,
    },
}

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

impl<'a> ModelInput<'a> {
    pub fn parse(cx: &Context<'a>) -> Self {
        let attributes = &cx.input.attrs;
        let options = AttrOptions::parse(cx, attributes, "model", &[MODEL, CRATE]);
        let sqlx = AttrOptions::parse(cx, attributes, "sqlx", &[SQLX_TYPE]);
        options.texts(Opt::Table).for_each(|table| check_name(cx, table));
        // Storage options are accepted on the struct, because the struct may also derive `Column`.
        AttrOptions::parse(cx, attributes, "column", &[CRATE, STORAGE, COLUMN_TYPE]);

        let struct_fields = match &cx.input.data {
            Data::Struct(data) if !data.fields.is_empty() => Some(&data.fields),
            _ => {
                cx.error(
                    &cx.input.ident,
                    "a model is a struct with a field for each column; for a value in one column, \
                     derive `mpcol::Column`",
                );
                None
            }
        };
        let case = sqlx.text(Opt::RenameAll);
        let fields =
            struct_fields.into_iter().flat_map(|fields| fields.iter().zip(fields.members()));
        let fields: Vec<_> = fields
            .map(|(field, member)| ModelField::parse(cx, field, member, case.as_deref()))
            .collect();
        check_renames(cx, &fields);
        Self {
            table: options.text(Opt::Table).unwrap_or_else(|| cx.name().to_snake_case()),
            bounds: fields
                .iter()
                .filter(|field| field.role == FieldRole::WithCodec)
                .flat_map(|field| field.pipeline_builder(cx).bounds())
                .collect(),
            fields,
            struct_fields,
            has_default: sqlx.has(Opt::Default),
        }
    }

    /// Returns the types of the flattened fields.
    pub fn flattened(&self) -> Vec<&TokenStream> {
        self.fields
            .iter()
            .filter(|field| field.role == FieldRole::Flattened)
            .map(|field| &field.source)
            .collect()
    }

    /// Returns the fields that are columns, which excludes skipped and flattened fields.
    pub fn columns(&self) -> impl Iterator<Item = &ModelField<'a>> {
        self.fields.iter().filter(|field| field.is_column())
    }
}

impl<'a> ModelField<'a> {
    fn parse(cx: &Context<'_>, field: &'a syn::Field, member: Member, case: Option<&str>) -> Self {
        let mut attr = ColumnAttr::parse(cx, &field.attrs, FIELD);
        let (sqlx, is_parsed) =
            cx.track_errors(|| AttrOptions::parse(cx, &field.attrs, "sqlx", &[SQLX_FIELD]));
        let ((), is_consistent) = cx.track_errors(|| check(cx, &attr, &sqlx));
        attr.is_valid &= is_parsed && is_consistent;

        let role = match sqlx.get(Opt::Json) {
            _ if sqlx.has(Opt::Skip) || attr.options.has(Opt::Skip) => FieldRole::Skipped,
            _ if sqlx.has(Opt::Flatten) => FieldRole::Flattened,
            _ if !attr.is_valid || attr.codec().is_some() => FieldRole::WithCodec,
            Some(json) => FieldRole::SqlxJson { nullable: matches!(json.value, OptionValue::Word) },
            None => FieldRole::Plain,
        };
        let source = sqlx.ty(Opt::TryFrom).unwrap_or(&field.ty);
        let rename = attr.options.text(Opt::Rename).or_else(|| sqlx.text(Opt::Rename));
        Self {
            column: rename.unwrap_or_else(|| apply_case(&member_name(&member), case)),
            member,
            visibility: &field.vis,
            ty: cx.replace_self(&field.ty),
            source: cx.replace_self(source),
            optional: types::option_inner(source).map(|inner| cx.replace_self(inner)),
            attr,
            sqlx,
            role,
        }
    }

    pub fn is_column(&self) -> bool {
        !matches!(self.role, FieldRole::Skipped | FieldRole::Flattened)
    }

    /// Returns whether the field has `#[sqlx(try_from)]`.
    pub fn is_converted(&self) -> bool {
        self.sqlx.has(Opt::TryFrom)
    }

    /// Returns whether the field has any option that describes how its value is stored.
    pub fn has_options(&self) -> bool {
        self.attr.options.iter().any(AttrOption::is_for_storage)
    }

    pub fn pipeline_builder<'s>(&'s self, cx: &'s Context<'s>) -> PipelineBuilder<'s> {
        let value = self.optional.as_ref().unwrap_or(&self.source);
        PipelineBuilder {
            cx,
            attr: &self.attr,
            outer: value.clone(),
            value: value.clone(),
            field: Some(member_name(&self.member)),
            inner: None,
        }
    }

    /// Returns the field's name in `COLUMNS`. For a tuple struct, the names are `_0`, `_1` and so
    /// on.
    pub fn handle_name(&self) -> TokenStream {
        match &self.member {
            Member::Named(name) => name.to_token_stream(),
            Member::Unnamed(index) => quote::format_ident!("_{}", index.index).into_token_stream(),
        }
    }

    /// Returns an expression for the field's handle, which is its entry in `COLUMNS`. The
    /// surrounding code must bind `__columns` to `Self::COLUMNS`, or to a reference to it.
    pub fn handle(&self) -> TokenStream {
        let name = self.handle_name();
        quote!(__columns.#name)
    }
}

/// Reports the first conflict among a field's `#[column]` and `#[sqlx]` options.
fn check(cx: &Context<'_>, attr: &ColumnAttr, sqlx: &AttrOptions) {
    let column = &attr.options;
    let codec = attr.options.first_of(&[Opt::Codec, Opt::With]);
    let is_nullable_json =
        sqlx.get(Opt::Json).is_some_and(|json| matches!(json.value, OptionValue::Word));
    let (option, message) = if sqlx.has(Opt::Flatten)
        && !column.has(Opt::Skip)
        && let Some(option) = column.iter().next().or(sqlx.get(Opt::Json))
    {
        (
            option,
            format!(
                "`{}` is for one column, and a flattened field is several; put it on their fields",
                option.name
            ),
        )
    } else if codec.is_some()
        && let Some(json) = sqlx.get(Opt::Json)
    {
        (json, "`#[sqlx(json)]` and `#[column(…)]` each name a codec; keep one".into())
    } else if sqlx.has(Opt::Json)
        && let Some(or_default) = column.get(Opt::OrDefault)
    {
        (
            or_default,
            "`or_default` does not work with `#[sqlx(json)]`; use `codec = \"json\"` instead"
                .into(),
        )
    } else if is_nullable_json && let Some(try_from) = sqlx.get(Opt::TryFrom) {
        (try_from, "`try_from` does not go with `json(nullable)`; remove one of the two".into())
    } else if sqlx.has(Opt::Rename)
        && let Some(rename) = column.get(Opt::Rename)
    {
        (rename, "`rename` is given twice, here and in `#[sqlx(…)]`; keep one".into())
    } else if (column.has(Opt::Skip) || sqlx.has(Opt::Skip))
        && let Some(option) = column.first_of(&[Opt::PrimaryKey, Opt::Generated])
    {
        (
            option,
            format!(
                "a skipped field is not a column, so it cannot be `{}`; remove one of the two",
                option.name
            ),
        )
    } else if attr.is_valid
        && !column.has(Opt::MaxLen)
        && let Some(pad) = column.get(Opt::Pad)
    {
        (pad, PAD_NEEDS_MAX_LEN.into())
    } else {
        return;
    };
    cx.error(option, message);
}

/// Reports a `#[column(rename)]` that names the column of another field. With `#[sqlx(rename)]`
/// alone, two fields may read the same column, as `sqlx::FromRow` allows.
fn check_renames(cx: &Context<'_>, fields: &[ModelField<'_>]) {
    let mut owners: HashMap<String, &ModelField<'_>> = HashMap::new();
    for field in fields.iter().filter(|field| field.is_column()) {
        let Some(earlier) = owners.insert(field.column.to_lowercase(), field) else { continue };
        let renamed = [(field, earlier), (earlier, field)]
            .into_iter()
            .find_map(|(one, other)| Some((one.attr.options.get(Opt::Rename)?, other)));
        if let Some((rename, other)) = renamed {
            cx.error(
                rename,
                format!(
                    "the column `{}` already belongs to the field `{}`; choose another name",
                    other.column,
                    member_name(&other.member)
                ),
            );
        }
    }
}

/// Applies `rename_all` to a field's name as sqlx does.
fn apply_case(name: &str, case: Option<&str>) -> String {
    match case {
        Some("lowercase") => name.to_lowercase(),
        Some("UPPERCASE") => name.to_uppercase(),
        Some("snake_case") => name.to_snake_case(),
        Some("SCREAMING_SNAKE_CASE") => name.to_shouty_snake_case(),
        Some("kebab-case") => name.to_kebab_case(),
        Some("camelCase") => name.to_lower_camel_case(),
        Some("PascalCase") => name.to_upper_camel_case(),
        _ => name.into(),
    }
}
