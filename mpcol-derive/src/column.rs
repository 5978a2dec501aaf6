//! `#[derive(Column)]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, Fields, Type};

use crate::attr::Opt;
use crate::attr::column::{ColumnAttr, SelectedCodec};
use crate::attr::tables::{COLUMN_TYPE, CRATE};
use crate::context::Context;
use crate::pipeline::{CheckedConst, PipelineBuilder};
use crate::{types, warnings};

pub fn expand(cx: &Context<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let self_type = cx.self_type();
    let newtype = newtype(cx);
    let mut attr = ColumnAttr::parse(cx, &cx.input.attrs, &[CRATE, COLUMN_TYPE].concat());
    let stored_inner = newtype.filter(|_| attr.is_transparent());
    attr.is_valid &= cx.track_errors(|| check(cx, &attr, newtype, stored_inner)).1;

    let value = stored_inner.map_or_else(|| self_type.clone(), |inner| cx.replace_self(inner));
    let inner = newtype.map(|inner| cx.replace_self(inner));
    let builder = PipelineBuilder {
        cx,
        attr: &attr,
        outer: self_type.clone(),
        value: value.clone(),
        field: None,
        inner,
    };
    let CheckedConst { items, value: pipeline } = CheckedConst::new(
        0,
        cx.is_generic(),
        &quote!(#private::Pipeline<#self_type>),
        builder.pipeline(),
        |pipeline| builder.checks(&quote!(#pipeline.spec), false),
    );

    let bounds = builder.bounds();
    let column = cx.implement(quote!(#root::Column), &bounds);
    let stored = stored(&builder, &pipeline);
    let searchable = cx.implement(quote!(#private::Searchable<#value>), &[]);
    let marker = builder.search_marker();
    let conversions = newtype.map(|inner| conversions(cx, inner, stored_inner.is_some()));
    let warnings = (newtype.is_some() && !attr.options.has(Opt::Transparent) && attr.is_valid)
        .then(|| warnings::of_newtype(cx, &attr));
    let (lifetimes, parameters) = cx.parameters();
    let bounds = cx.bounds(&bounds);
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
        #private::sqlx_impls!([#lifetimes] [#parameters] #self_type where #bounds);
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
    if let Some(misplaced) =
        field_attributes.iter().find(|attribute| attribute.path().is_ident("column"))
    {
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
    } else if let Some((option, message)) = attr.fixed_width_option().filter(|_| attr.is_valid) {
        cx.error(option, message);
    } else if let Some(option) = attr.options.get(Opt::Transparent).filter(|_| newtype.is_none()) {
        cx.error(
            option,
            format!("`transparent` is for a newtype, and `{name}` always stores itself; remove it"),
        );
    }
    if let Some(optional) = stored_inner.filter(|inner| types::option_inner(inner).is_some()) {
        cx.error(
            optional,
            format!(
                "a column type cannot wrap an `Option`, since `None` is SQL NULL; wrap the value \
                 alone, and write `Option<{name}>`"
            ),
        );
    }
}

/// Returns the type for `Column::Stored`: `Vec<u8>`, `String` or `i64`.
fn stored(builder: &PipelineBuilder<'_>, pipeline: &TokenStream) -> TokenStream {
    let cx = builder.cx;
    let attr = builder.attr;
    let value = &builder.value;
    let root = cx.root();
    let private = cx.private();
    let kind = match (attr.codec(), builder.codec()) {
        _ if attr.options.first_of(&[Opt::Compress, Opt::Blob]).is_some() => "Bytes",
        (Some(SelectedCodec::BuiltIn(codec)), _) => codec.stored,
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
    let private = cx.private();
    let self_type = cx.self_type();
    let value = cx.replace_self(inner);
    let holds = cx.implement(quote!(#private::Holds<#value>), &[]);
    let (lifetimes, parameters) = cx.parameters();
    let bounds = cx.bounds(&[]);
    let from = (is_transparent && !types::is_uncovered(inner, &cx.input.generics)).then(|| {
        quote! {
            #[automatically_derived]
            impl<#lifetimes #parameters> ::core::convert::From<#self_type> for #value where #bounds {
                fn from(__column: #self_type) -> Self {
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
