//! Generates the impls that writing a row and `create_table` require.
//!
//! The bounds for the fields are on these impls and not on `Model`. A field that cannot be written
//! or declared is therefore an error only in code that writes or declares it. The compiler rejects
//! a false bound immediately if the bound has no generic parameter; `for<'__v>` prevents that.

use proc_macro2::TokenStream;
use quote::quote;

use super::ast::{FieldRole, ModelField, ModelInput, member_name};
use crate::attr::Opt;
use crate::context::Context;

pub fn expand(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    let private = cx.private();
    // The key may be inside a flattened field, or the user may have tried to declare it in an
    // invalid attribute.
    let may_have = |option: Opt| {
        model.fields.iter().any(|field| {
            field.attr.options.has(option)
                || field.role == FieldRole::Flattened
                || !field.attr.is_valid
        })
    };
    let markers = [(Opt::PrimaryKey, quote!(PrimaryKey)), (Opt::Generated, quote!(GeneratedKey))];
    let markers = markers
        .into_iter()
        .filter(|(option, _)| may_have(*option))
        .map(|(_, name)| cx.implement(quote!(#private::#name), &[]));
    let writable = writable(cx, model);
    let declare = declare_impl(cx, model);
    let keyed = keyed(cx, model);
    quote!(#writable #declare #keyed #(#markers {})*)
}

/// Returns the `Keyed` impl, which provides the handles of the key's fields. A struct with no key
/// of its own gets one impl for each flattened field, which forwards to that field's key.
fn keyed(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    let private = cx.private();
    let keys: Vec<_> =
        model.columns().filter(|field| field.attr.options.has(Opt::PrimaryKey)).collect();
    if keys.is_empty() {
        let impls = model.flattened().into_iter().enumerate().map(|(index, source)| {
            let key = quote!(#private::key::FlattenedKey<#index, __Key>);
            let bounds = [quote!(#source: #private::key::Keyed<__Key>)];
            let header = cx.impl_header((quote!(), quote!(__Key,)), quote!(#private::key::Keyed<#key>), &bounds);
            quote!(#header {
                fn __key() -> #key { #private::key::FlattenedKey(<#source as #private::key::Keyed<__Key>>::__key()) }
            })
        });
        return impls.collect();
    }
    if keys.iter().any(|field| matches!(field.role, FieldRole::SqlxJson { .. })) {
        return quote!();
    }
    let (types, handles): (Vec<_>, Vec<_>) = (keys.iter())
        .map(|field| {
            let mut ty = super::columns::handle_type(cx, field);
            let name = field.handle_name();
            let mut handle = quote!(#private::columns::<Self>().#name);
            if field.is_converted() {
                let field_type = &field.ty;
                ty = quote!(#private::key::ConvertedKey<#field_type, #ty>);
                handle = quote!(#private::key::ConvertedKey(::core::marker::PhantomData, #handle));
            }
            if field.attr.options.has(Opt::Generated) {
                ty = quote!(#private::key::Generated<#ty>);
                handle = quote!(#private::key::Generated(#handle));
            }
            (ty, handle)
        })
        .unzip();
    let (ty, handle) = match keys.len() {
        1 => (quote!(#(#types)*), quote!(#(#handles)*)),
        _ => (quote!((#(#types),*)), quote!((#(#handles),*))),
    };
    let header = cx.implement(quote!(#private::key::Keyed<#ty>), &model.bounds);
    quote!(#header { fn __key() -> #ty { #handle } })
}

/// Returns the `Writable` impl, which binds every field to a statement.
fn writable(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let mut bounds = model.bounds.clone();
    bounds.extend(cx.is_generic().then(|| quote!(Self: '__q)));
    let binds: Vec<_> = model.fields.iter().map(|field| bind(cx, field, &mut bounds)).collect();
    let flattened = model.flattened();
    let own_columns = model.columns().count();
    let schema_check = flattened.iter().any(|source| cx.depends_on_generics(source)).then(|| {
        let written = quote!(#own_columns #(+ <#flattened as #root::Model>::SCHEMA.len())*);
        quote!(const { #private::check_flattened(<Self as #root::Model>::SCHEMA, #written) };)
    });
    let header = cx.impl_header(
        (quote!('__q,), quote!(__DB: #root::Driver,)),
        quote!(#root::Writable<'__q, __DB>),
        &bounds,
    );
    quote! {
        #header {
            fn bind_fields(&'__q self, __binder: &mut #private::Binder<__DB>) {
                let __columns = &<Self as #root::Model>::COLUMNS;
                #schema_check
                #(#binds)*
            }
        }
    }
}

/// Returns the code that binds one field, and adds the bounds that this code needs to `bounds`.
fn bind(cx: &Context<'_>, field: &ModelField<'_>, bounds: &mut Vec<TokenStream>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let member = &field.member;
    let ty = &field.ty;
    let source = &field.source;
    let handle = field.handle();
    let sqlx = quote!(#private::sqlx);
    let is_converted = field.is_converted() && field.role != FieldRole::Skipped;
    // A converted value is a temporary that does not live for `'__q`, so its bounds must hold for
    // any lifetime.
    let (value, lifetime) = if is_converted {
        (quote!(__value), quote!('__v))
    } else {
        (quote!(&self.#member), quote!('__q))
    };
    let encode = quote!(#sqlx::Encode<'__q, __DB> + #sqlx::Type<__DB>);
    let (bound, bind) = match field.role {
        FieldRole::Skipped => (None, quote!()),
        FieldRole::WithCodec => (None, quote!(__binder.add_with_codec(&#handle, #value);)),
        FieldRole::Plain => (
            Some(quote!(__DB: #private::CanBind<'__q, #source>)),
            quote!(<__DB as #private::CanBind<'__q, #source>>::bind_plain(__binder, &#handle, #value);),
        ),
        FieldRole::Flattened => (
            Some(quote!(for<'__v> #source: #root::Writable<#lifetime, __DB>)),
            quote!(#root::Writable::bind_fields(#value, __binder);),
        ),
        FieldRole::SqlxJson { nullable: false } => (
            Some(quote!(for<'__v> #sqlx::types::Json<&'__v #source>: #encode)),
            quote!(__binder.add_plain(&#handle, #value, #sqlx::types::Json(#value));),
        ),
        FieldRole::SqlxJson { nullable: true } => {
            let json = quote!(#sqlx::types::Json<&'__q <#source as #private::Optional>::Value>);
            let wrapper = quote!(self.#member.as_ref().map(#sqlx::types::Json));
            (
                Some(quote!(::core::option::Option<#json>: #encode)),
                quote!(__binder.add_plain(&#handle, #value, #wrapper);),
            )
        }
    };
    bounds.extend(bound);
    if !is_converted {
        return bind;
    }
    let owner = cx.name();
    let name = member_name(member);
    bounds.push(quote!(for<'__v> #ty: #private::WritesBack<#source>));
    let bind = quote!(|__value, __binder| { #bind });
    let columns = match field.role {
        FieldRole::Flattened => quote!(#private::Probe::<#source>::SCHEMA),
        _ => quote!(&[#handle.info]),
    };
    quote!(__binder.add_converted::<#ty, #source>(#private::Probe::<#ty, #source>::CONVERTS_BACK_EQUAL, &self.#member, (#owner, #name), #columns, #bind);)
}

/// Returns the `Declare` impl, which provides the columns for `create_table`.
fn declare_impl(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let mut bounds = model.bounds.clone();
    let mut steps = Vec::new();
    for field in model.fields.iter().filter(|field| field.role != FieldRole::Skipped) {
        let source = &field.source;
        let handle = field.handle();
        steps.push(match field.role {
            FieldRole::Flattened => {
                bounds.push(quote!(for<'__v> #source: #root::Declare<__DB>));
                quote!(__all.append(&mut <#source as #root::Declare<__DB>>::declared_columns());)
            }
            FieldRole::Plain if field.attr.options.has(Opt::SqlType) => {
                quote!(__all.push(#handle.info);)
            }
            FieldRole::Plain if !cx.depends_on_generics(source) => {
                bounds.push(quote!(__DB: #private::HasTypeFor<#source>));
                quote!(__all.push(#handle.info);)
            }
            FieldRole::Plain => {
                bounds.push(quote!(__DB: #private::CanDeclare<#source>));
                quote!(__all.push(<__DB as #private::CanDeclare<#source>>::with_sql_type(#handle.info));)
            }
            _ => quote!(__all.push(#handle.info);),
        });
    }
    let header = cx.impl_header((quote!(), quote!(__DB,)), quote!(#root::Declare<__DB>), &bounds);
    let needs_types = cx.is_generic() || !model.flattened().is_empty();
    let columns = needs_types.then(|| {
        quote! {
            fn declared_columns() -> ::std::vec::Vec<#root::ColumnInfo> {
                let __columns = &<Self as #root::Model>::COLUMNS;
                let mut __all = ::std::vec::Vec::new();
                #(#steps)*
                __all
            }
        }
    });
    quote!(#header { #columns })
}
