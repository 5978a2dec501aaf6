//! Generates the struct that the checked macros pass to sqlx in place of the model. The module
//! `query::columns` of the mpcol crate has an example.

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Fields;

use super::ast::{FieldRole, ModelField, ModelInput};
use crate::attr::Opt;
use crate::attr::tables::CodecName;
use crate::context::Context;
use crate::pipeline::CheckedConst;
use crate::types;

/// Returns whether the checked macros are on and can read this model.
pub fn is_supported(cx: &Context<'_>, model: &ModelInput<'_>) -> bool {
    cfg!(feature = "macros")
        && !cx.is_generic()
        && matches!(model.struct_fields, Some(Fields::Named(_)))
        && model.flattened().is_empty()
        && model.columns().next().is_some()
        && model.columns().all(|field| is_identifier(&field.column))
}

/// Returns whether sqlx can use a column's name as the name of a struct's field.
fn is_identifier(column: &str) -> bool {
    let is_ascii_word = column.starts_with(|first: char| !first.is_ascii_digit())
        && column.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
    if is_ascii_word {
        return !matches!(column, "_" | "crate" | "self" | "Self" | "super");
    }
    !column.is_ascii() && syn::parse_str::<Ident>(column).is_ok_and(|parsed| parsed == column)
}

pub fn expand(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    if !is_supported(cx, model) {
        return quote!();
    }
    let query = quote!(__query);
    let visibility = &cx.input.vis;
    let self_type = cx.self_type();
    // The compiler's errors show these names.
    let name = Ident::new(&format!("ColumnsOf{}", cx.name()), Span::call_site());
    let module = format_ident!("columns_of_{}", cx.name().to_snake_case());
    let mut columns = Vec::new();
    let mut fields = Vec::new();
    for (index, field) in model.columns().enumerate() {
        let column = Ident::new_raw(&field.column, Span::call_site());
        // Two fields may read one column.
        if model.columns().take(index).any(|earlier| earlier.column == field.column) {
            continue;
        }
        let visibility = field.visibility;
        let position = position(index);
        let (ty, reads) = read_types(cx, field, index);
        fields.push(quote! {
            #visibility #column: #query::FieldType<__O, #position, #module::#column, #ty, #reads>
        });
        columns.push(column);
    }
    let root = cx.root();
    let names = model.columns().map(|field| &field.column);
    let header = cx.implement(quote!(#query::CheckedModel), &[]);
    quote! {
        use #root::__private::query as #query;

        mod #module {
            #(pub enum #columns {})*
        }

        #[doc(hidden)]
        #[allow(dead_code, non_snake_case)]
        #visibility struct #name<__O: #query::Overrides> {
            #(#fields,)*
        }

        impl<__O: #query::Overrides> #query::ColumnsOfModel for #name<__O> {
            type Model = #self_type;
        }

        #header {
            const NAMES: &'static [&'static ::core::primitive::str] = &[#(#names),*];
            type Columns<__O: #query::Overrides> = #name<__O>;
        }
    }
}

/// Returns a column's position as a type. For example, 2 is `Twice<TwicePlusOne<Zero>>`.
fn position(index: usize) -> TokenStream {
    if index == 0 {
        return quote!(__query::Zero);
    }
    let half = position(index / 2);
    if index.is_multiple_of(2) {
        quote!(__query::Twice<#half>)
    } else {
        quote!(__query::TwicePlusOne<#half>)
    }
}

/// Returns the type that sqlx would decode for a field, and a `Reads` type that describes which SQL
/// types the field can read. The first type is `()` for a field with a codec.
fn read_types(
    cx: &Context<'_>,
    field: &ModelField<'_>,
    index: usize,
) -> (TokenStream, TokenStream) {
    let ty = field.optional.as_ref().unwrap_or(&field.source);
    let is_nullable = field.optional.is_some() || field.attr.null_reads_as_default();
    // Evaluating a constant costs compile time, so no constant is used if the attribute alone
    // determines what the field reads.
    if let Some(stored) = only_kind_read(field) {
        let reads = format_ident!("{stored}{}", if is_nullable { "OrNull" } else { "Only" });
        return (quote!(()), quote!(__query::#reads));
    }
    let bits = match field.role {
        FieldRole::WithCodec if field.attr.is_valid => {
            let handle = CheckedConst::name(index);
            let spec = quote!(::core::option::Option::Some(#handle.info.spec));
            return (quote!(()), quote!(__query::Reads<{ __query::bits_of(#spec, #is_nullable) }>));
        }
        FieldRole::SqlxJson { nullable } => quote!(__query::bits_of_sqlx_json(#nullable)),
        _ if field.role == FieldRole::WithCodec || types::is_standard(ty) => {
            let reads = if is_nullable { quote!(Nullable) } else { quote!(Required) };
            return (ty.clone(), quote!(__query::#reads));
        }
        _ => {
            let private = cx.private();
            quote!(__query::bits_of(#private::Probe::<#ty>::COLUMN_SPEC, #is_nullable))
        }
    };
    (ty.clone(), quote!(__query::Reads<{ #bits }>))
}

/// Returns `Bytes` or `Text`, if the field's codec reads that kind of column and no other.
fn only_kind_read(field: &ModelField<'_>) -> Option<&'static str> {
    let codec = field
        .attr
        .built_in()
        .filter(|codec| matches!(codec.name, CodecName::Bytes | CodecName::Delimited))?;
    let has_one_format =
        field.attr.options.first_of(&[Opt::Blob, Opt::Compress, Opt::UpgradeFrom]).is_none();
    has_one_format.then_some(codec.stored)
}
