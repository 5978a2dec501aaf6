//! `#[derive(Column)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, Fields, Type};

use crate::attr::Opt;
use crate::attr::column::{CodecChoice, ColumnAttr};
use crate::attr::tables::{COLUMN_TYPE, CRATE};
use crate::context::Context;
use crate::pipeline::{Constant, Storage};
use crate::{types, warnings};

pub fn expand(cx: &Context<'_>) -> TokenStream {
    let (root, private, this) = (cx.root(), cx.private(), cx.this());
    let newtype = newtype(cx);
    let mut attr = ColumnAttr::parse(cx, &cx.input.attrs, &[CRATE, COLUMN_TYPE].concat());
    let stored_inner = newtype.filter(|_| attr.is_transparent());
    attr.is_valid &= cx.checked(|| check(cx, &attr, newtype, stored_inner)).1;

    let value = stored_inner.map_or_else(|| this.clone(), |inner| cx.without_self(inner));
    let inner = newtype.map(|inner| cx.without_self(inner));
    let storage =
        Storage { cx, attr: &attr, outer: this.clone(), value: value.clone(), field: None, inner };
    let Constant { items, value: pipeline } = Constant::new(
        0,
        cx.is_generic(),
        &quote!(#private::Pipeline<#this>),
        storage.pipeline(),
        |pipeline| storage.checks(&quote!(#pipeline.spec), false),
    );

    let bounds = storage.bounds();
    let (column, stored) =
        (cx.implement(quote!(#root::Column), &bounds), stored(&storage, &pipeline));
    let (searchable, marker) =
        (cx.implement(quote!(#private::Searchable<#value>), &[]), storage.search_marker());
    let conversions = newtype.map(|inner| conversions(cx, inner, stored_inner.is_some()));
    let warnings = (newtype.is_some() && !attr.settings.has(Opt::Transparent) && attr.is_valid)
        .then(|| warnings::of_newtype(cx, &attr));
    let ((lifetimes, parameters), bounds) = (cx.parameters(), cx.bounds(&bounds));
    quote! {
        #items
        #column {
            type Stored = #stored;
            const PIPELINE: #private::Pipeline<Self> = #pipeline;
        }
        #searchable {
            type Codec = #marker;
        }
        #conversions
        #warnings
        #private::sqlx_impls!([#lifetimes] [#parameters] #this where #bounds);
    }
}

/// Returns the inner type, if the input is a tuple struct with one field.
fn newtype<'a>(cx: &Context<'a>) -> Option<&'a Type> {
    match &cx.input.data {
        Data::Struct(syn::DataStruct { fields: Fields::Unnamed(fields), .. })
            if fields.unnamed.len() == 1 =>
        {
            Some(&fields.unnamed.first()?.ty).filter(|inner| !types::is_inside_bitflags(inner))
        }
        _ => None,
    }
}

/// Reports the errors that are specific to `#[column]` on a column type.
fn check(cx: &Context<'_>, attr: &ColumnAttr, newtype: Option<&Type>, stored_inner: Option<&Type>) {
    let name = cx.name();
    let field_attributes = match &cx.input.data {
        Data::Struct(data) => data.fields.iter().flat_map(|field| &field.attrs).collect(),
        Data::Enum(data) => data.variants.iter().flat_map(|variant| &variant.attrs).collect(),
        Data::Union(_) => Vec::new(),
    };
    if let Some(misplaced) = field_attributes.iter().find(|each| each.path().is_ident("column")) {
        cx.error(
            misplaced,
            format!(
                "`{name}` is one column, so `#[column(…)]` goes on the type; move it there, or \
                 derive `mpcol::Model` for a row"
            ),
        );
    } else if attr.is_valid && attr.codec().is_none() {
        cx.error(
            &cx.input.ident,
            format!(
                "`{name}` needs a codec; add `#[column(codec = \"…\")]` with \"bytes\", \
                 \"delimited\" or \"json\""
            ),
        );
    } else if let Some((setting, message)) = attr.layout_option().filter(|_| attr.is_valid) {
        cx.error(setting, message);
    } else if let Some(setting) = attr.settings.get(Opt::Transparent).filter(|_| newtype.is_none())
    {
        cx.error(
            setting,
            format!("`transparent` is for a newtype, and `{name}` always stores itself; remove it"),
        );
    }
    if let Some(option) = stored_inner.filter(|inner| types::optional(inner).is_some()) {
        cx.error(
            option,
            format!(
                "a column type cannot wrap an `Option`, since `None` is SQL NULL; wrap the value \
                 alone, and write `Option<{name}>`"
            ),
        );
    }
}

/// Returns the type for `Column::Stored`: `Vec<u8>`, `String` or `i64`.
fn stored(storage: &Storage<'_>, pipeline: &TokenStream) -> TokenStream {
    let (cx, attr, value) = (storage.cx, storage.attr, &storage.value);
    let (root, private) = (cx.root(), cx.private());
    let kind = match (attr.codec(), storage.codec()) {
        _ if attr.settings.first_of(&[Opt::Compress, Opt::Blob]).is_some() => "Bytes",
        (Some(CodecChoice::BuiltIn(codec)), _) => codec.stored,
        (_, Some(codec)) if cx.is_generic() => {
            return quote!(<#codec as #root::ColumnCodec<#value>>::Stored);
        }
        (_, Some(_)) => {
            let kind = quote!(#private::KindOf<{ #private::kind_of(&#pipeline) }>);
            return quote!(<#kind as #private::KindToType>::Stored);
        }
        (_, None) => "Bytes",
    };
    match kind {
        "Bytes" => quote!(::std::vec::Vec<::core::primitive::u8>),
        "Text" => quote!(::std::string::String),
        _ => quote!(::core::primitive::i64),
    }
}

/// Returns a newtype's `Holds` impl, and a `From` impl that converts it to its inner type.
///
/// A newtype with `transparent = false` gets no `From` impl, because `#[serde(into)]` needs the
/// user's own impl.
fn conversions(cx: &Context<'_>, inner: &Type, is_transparent: bool) -> TokenStream {
    let (private, this, value) = (cx.private(), cx.this(), cx.without_self(inner));
    let holds = cx.implement(quote!(#private::Holds<#value>), &[]);
    let ((lifetimes, parameters), bounds) = (cx.parameters(), cx.bounds(&[]));
    let from = (is_transparent && !types::is_uncovered(inner, &cx.input.generics)).then(|| {
        quote! {
            #[automatically_derived]
            impl<#lifetimes #parameters> ::core::convert::From<#this> for #value where #bounds {
                fn from(__column: #this) -> Self {
                    __column.0
                }
            }
        }
    });
    quote! {
        #holds {
            fn inner(&self) -> &#value {
                &self.0
            }

            fn from_inner(__value: #value) -> Self {
                Self(__value)
            }
        }
        #from
    }
}
