//! The struct that the checked macros give to sqlx in place of the model.

use heck::ToSnakeCase;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::Fields;

use super::ast::{Field, Model, Role};
use crate::context::Context;
use crate::pipeline::Constant;
use crate::types;

/// Returns whether the checked macros are on and can read this model.
pub fn is_served(cx: &Context<'_>, model: &Model<'_>) -> bool {
    cfg!(feature = "macros")
        && !cx.is_generic()
        && matches!(model.style, Some(Fields::Named(_)))
        && model.flattened().is_empty()
        && model.columns().next().is_some()
        && model.columns().all(|field| identifier(&field.column).is_some())
}

/// Returns the name that sqlx gives a column's field, if it can give one.
fn identifier(column: &str) -> Option<Ident> {
    let is_word = column.chars().all(|each| each.is_alphanumeric() || each == '_');
    let parse = |text: &str| syn::parse_str::<Ident>(text).ok().filter(|_| is_word);
    parse(&format!("r#{column}"))
}

pub fn expand(cx: &Context<'_>, model: &Model<'_>) -> TokenStream {
    if !is_served(cx, model) {
        return quote!();
    }
    let (query, visibility, this) = (quote!(__query), &cx.input.vis, cx.this());
    // The compiler's errors show these names.
    let name = Ident::new(&format!("ColumnsOf{}", cx.name()), Span::call_site());
    let module = format_ident!("columns_of_{}", cx.name().to_snake_case());
    let (mut columns, mut fields) = (Vec::new(), Vec::new());
    for (index, field) in model.columns().enumerate() {
        // Two fields may read one column.
        let Some(column) = identifier(&field.column).filter(|column| !columns.contains(column))
        else {
            continue;
        };
        let (visibility, position) = (field.visibility, position(index));
        let (ty, reads) = reading(cx, field, index);
        fields.push(quote! {
            #visibility #column: #query::Slot<__O, #position, #module::#column, #ty, #reads>
        });
        columns.push(column);
    }
    let (root, names) = (cx.root(), model.columns().map(|field| &field.column));
    let header = cx.implement(quote!(#query::Checked), &[]);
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
            type Model = #this;
        }

        #header {
            const NAMES: &'static [&'static ::core::primitive::str] = &[#(#names),*];
            type Columns<__O: #query::Overrides> = #name<__O>;
        }
    }
}

/// Returns a column's position as a type.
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

/// Returns the type that sqlx would decode for a field, and a type that says which columns it reads.
fn reading(cx: &Context<'_>, field: &Field<'_>, index: usize) -> (TokenStream, TokenStream) {
    let ty = field.optional.as_ref().unwrap_or(&field.source);
    let is_nullable = field.optional.is_some() || field.attr.defaults_null();
    let bits = match field.role {
        Role::Coded if field.attr.is_valid => {
            let handle = Constant::name(index);
            let spec = quote!(::core::option::Option::Some(#handle.info.spec));
            return (quote!(()), quote!(__query::Reads<{ __query::bits_of(#spec, #is_nullable) }>));
        }
        Role::SqlxJson { nullable } => quote!(__query::bits_of_sqlx_json(#nullable)),
        // Evaluating a constant takes time, so it is spared where the type is plainly sqlx's.
        _ if field.role == Role::Coded || types::is_standard(ty) => {
            let reads = if is_nullable { quote!(Nullable) } else { quote!(Required) };
            return (ty.clone(), quote!(__query::#reads));
        }
        _ => {
            let private = cx.private();
            quote!(__query::bits_of(#private::Probe::<#ty>::CODEC, #is_nullable))
        }
    };
    (ty.clone(), quote!(__query::Reads<{ #bits }>))
}
