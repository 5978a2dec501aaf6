//! Warns of attributes that compile but do nothing, and of impls that a codec bypasses.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Attribute, Data, DataEnum, Field};

use crate::attr::column::ColumnAttr;
use crate::attr::tables::{CodecName, FIELD, MODEL, STORAGE};
use crate::attr::{Opt, find_rule};
use crate::context::{Context, SpanRange};

/// Returns code that uses the constant `Warning::<applies>::name` at the location of `place`. The
/// compiler shows the warning if the expression `applies` is true.
fn warning(
    cx: &Context<'_>,
    name: &str,
    place: &impl ToTokens,
    applies: TokenStream,
) -> TokenStream {
    // The compiler does not warn about a deprecated item in tokens that a derive created, so the
    // path gets the span of the user's tokens.
    let span = SpanRange::of(place).0;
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
    let lists = attributes.iter().filter(move |attr| attr.path().is_ident(attribute));
    lists.flat_map(|attr| attr.meta.require_list()).flat_map(|list| {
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

/// Returns the first option that mpcol knows. Other options may belong to another crate's derive.
fn first_mpcol_option(attributes: &[Attribute], attribute: &str) -> Option<Ident> {
    let rules = [STORAGE, FIELD, MODEL].concat();
    let is_known =
        |name: &Ident| Opt::from_ident(name).and_then(|option| find_rule(&rules, option)).is_some();
    option_names(attributes, attribute).find(is_known)
}

fn fields<'a>(cx: &Context<'a>) -> impl Iterator<Item = &'a Field> {
    let fields = match &cx.input.data {
        Data::Struct(data) => Some(&data.fields),
        _ => None,
    };
    fields.into_iter().flatten()
}

/// Returns the expression `Probe::<Type>::constant`, or `None` if the type is generic.
fn probe(cx: &Context<'_>, constant: TokenStream) -> Option<TokenStream> {
    let private = cx.private();
    let self_type = cx.self_type();
    (!cx.is_generic()).then(|| quote!(#private::Probe::<#self_type>::#constant))
}

/// Warns of `#[model]` on a field, and of `#[column]` on a struct that is not a column type.
pub fn of_model(cx: &Context<'_>) -> TokenStream {
    let on_fields = fields(cx)
        .filter_map(|field| first_mpcol_option(&field.attrs, "model"))
        .map(|option| warning(cx, "MODEL_ON_FIELD", &option, quote!(true)));
    let on_struct = (first_mpcol_option(&cx.input.attrs, "column")
        .zip(probe(cx, quote!(IS_COLUMN))))
    .map(|(option, is_column)| warning(cx, "COLUMN_ON_MODEL", &option, quote!(!#is_column)));
    on_fields.chain(on_struct).collect()
}

/// Warns of `#[column]` on a field, unless the struct is also a model or a fixed-width record.
pub fn of_element_struct(cx: &Context<'_>) -> TokenStream {
    let warn = |field: &Field| {
        let option = first_mpcol_option(&field.attrs, "column")?;
        let is_model = probe(cx, quote!(IS_MODEL))?;
        let is_record = probe(cx, quote!(IS_FIXED_WIDTH))?;
        Some(warning(cx, "COLUMN_ON_ELEMENT_FIELD", &option, quote!(!#is_model && !#is_record)))
    };
    fields(cx).filter_map(warn).collect()
}

/// Warns that serde's or sqlx's `rename_all` is ignored. The caller has checked that the enum has
/// no `#[element(rename_all)]`.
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

/// Warns that the codec bypasses a newtype's serde attributes or its `FromStr` impl. The caller has
/// checked that the attribute has no `transparent` option.
pub fn of_newtype(cx: &Context<'_>, attr: &ColumnAttr) -> TokenStream {
    let tokens = match attr.built_in().map(|codec| codec.name) {
        Some(CodecName::Json | CodecName::Msgpack | CodecName::Postcard) => {
            let on_type = option_names(&cx.input.attrs, "serde");
            let on_field = fields(cx).flat_map(|field| option_names(&field.attrs, "serde"));
            let bypassed =
                ["try_from", "from", "into", "with", "serialize_with", "deserialize_with"];
            (on_type.chain(on_field).find(|name| bypassed.iter().any(|option| name == option)))
                .map(|option| warning(cx, "SERDE_IS_BYPASSED", &option, quote!(true)))
        }
        Some(CodecName::Display) => {
            (attr.options.get(Opt::Codec).zip(probe(cx, quote!(HAS_FROM_STR)))).map(
                |(codec, has_from_str)| warning(cx, "FROM_STR_IS_BYPASSED", codec, has_from_str),
            )
        }
        _ => None,
    };
    tokens.unwrap_or_default()
}
