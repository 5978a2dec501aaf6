//! Warns of attributes that compile but do nothing, and of impls that a codec bypasses.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Attribute, Data, DataEnum, Field};

use crate::attr::column::ColumnAttr;
use crate::attr::tables::{CodecName, FIELD, MODEL, STORAGE};
use crate::attr::{Opt, find_rule};
use crate::context::{Context, Extent};

/// Returns a use of the constant `name` of `Warning`, at `place`. It warns if `applies` is true.
fn warning(
    cx: &Context<'_>,
    name: &str,
    place: &impl ToTokens,
    applies: TokenStream,
) -> TokenStream {
    // The compiler keeps quiet about a deprecated item in a derive's own tokens, so the path takes the
    // span of the user's.
    let span = Extent::of(place).0;
    let root = cx.root().clone().into_iter().map(|mut token| {
        token.set_span(span);
        token
    });
    let name = Ident::new(name, span);
    let constant = quote_spanned!(span=> #(#root)*::__private::Warning::<{ #applies }>::#name);
    quote!(const _: () = #constant;)
}

/// Returns the names of the options in every attribute called `attribute`.
fn option_names<'a>(
    attributes: &'a [Attribute],
    attribute: &'a str,
) -> impl Iterator<Item = Ident> + 'a {
    let lists = attributes.iter().filter(move |each| each.path().is_ident(attribute));
    lists.flat_map(|each| each.meta.require_list()).flat_map(|list| {
        let tokens: Vec<_> = list.tokens.clone().into_iter().collect();
        let options = tokens
            .split(|token| matches!(token, TokenTree::Punct(comma) if comma.as_char() == ','));
        let names = options.filter_map(|option| match option.first()? {
            TokenTree::Ident(name) => Some(name.clone()),
            _ => None,
        });
        names.collect::<Vec<_>>()
    })
}

/// Returns the first option that is one of mpcol's. Another crate's derive may own the others.
fn own_option(attributes: &[Attribute], attribute: &str) -> Option<Ident> {
    let rules = [STORAGE, FIELD, MODEL].concat();
    let is_own =
        |name: &Ident| Opt::from_ident(name).and_then(|option| find_rule(&rules, option)).is_some();
    option_names(attributes, attribute).find(is_own)
}

fn fields<'a>(cx: &Context<'a>) -> impl Iterator<Item = &'a Field> {
    let fields = match &cx.input.data {
        Data::Struct(data) => Some(&data.fields),
        _ => None,
    };
    fields.into_iter().flatten()
}

/// Returns an expression for one of `Probe`'s answers about the type, unless the type is generic.
fn probe(cx: &Context<'_>, question: TokenStream) -> Option<TokenStream> {
    let (private, this) = (cx.private(), cx.this());
    (!cx.is_generic()).then(|| quote!(#private::Probe::<#this>::#question))
}

pub fn of_model(cx: &Context<'_>) -> TokenStream {
    let on_fields = fields(cx)
        .filter_map(|field| own_option(&field.attrs, "model"))
        .map(|option| warning(cx, "MODEL_ON_FIELD", &option, quote!(true)));
    let on_struct = (own_option(&cx.input.attrs, "column").zip(probe(cx, quote!(IS_COLUMN))))
        .map(|(option, is_column)| warning(cx, "COLUMN_ON_MODEL", &option, quote!(!#is_column)));
    on_fields.chain(on_struct).collect()
}

pub fn of_element_struct(cx: &Context<'_>) -> TokenStream {
    let warn = |field: &Field| {
        let option = own_option(&field.attrs, "column")?;
        let (is_model, is_record) =
            (probe(cx, quote!(IS_MODEL))?, probe(cx, quote!(IS_FIXED_WIDTH))?);
        Some(warning(cx, "COLUMN_ON_ELEMENT_FIELD", &option, quote!(!#is_model && !#is_record)))
    };
    fields(cx).filter_map(warn).collect()
}

/// This is for an enum that has no `rename_all` of mpcol's.
pub fn of_element_enum(cx: &Context<'_>, data: &DataEnum) -> TokenStream {
    let is_renamed = |variant: &syn::Variant| {
        option_names(&variant.attrs, "element").any(|name| name == Opt::Rename.as_str())
    };
    let mut options = ["serde", "sqlx"]
        .into_iter()
        .flat_map(|attribute| option_names(&cx.input.attrs, attribute));
    (options.find(|name| name == Opt::RenameAll.as_str()))
        .filter(|_| !data.variants.iter().all(is_renamed))
        .map(|option| warning(cx, "RENAME_ALL_IS_IGNORED", &option, quote!(true)))
        .unwrap_or_default()
}

/// This is for a newtype that has neither form of `transparent`.
pub fn of_newtype(cx: &Context<'_>, attr: &ColumnAttr) -> TokenStream {
    let warned = match attr.built_in().map(|codec| codec.name) {
        Some(CodecName::Json | CodecName::Msgpack | CodecName::Postcard) => {
            let on_type = option_names(&cx.input.attrs, "serde");
            let on_field = fields(cx).flat_map(|field| option_names(&field.attrs, "serde"));
            let bypassed =
                ["try_from", "from", "into", "with", "serialize_with", "deserialize_with"];
            (on_type.chain(on_field).find(|name| bypassed.iter().any(|option| name == option)))
                .map(|option| warning(cx, "SERDE_IS_BYPASSED", &option, quote!(true)))
        }
        Some(CodecName::Display) => {
            (attr.settings.get(Opt::Codec).zip(probe(cx, quote!(HAS_FROM_STR))))
                .map(|(codec, parses)| warning(cx, "FROM_STR_IS_BYPASSED", codec, parses))
        }
        _ => None,
    };
    warned.unwrap_or_default()
}
