//! Generates the `sqlx::FromRow` impl. The checked macros read rows through the same code.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Fields;

use super::ast::{FieldRole, ModelField, ModelInput};
use super::checked;
use crate::attr::Opt;
use crate::context::{Context, SpanRange};
use crate::types;

pub fn expand(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let sqlx = quote!(#private::sqlx);
    // If the struct has a lifetime parameter, the struct borrows from the row.
    let own_lifetime =
        cx.input.generics.lifetimes().next().map(|parameter| parameter.lifetime.to_token_stream());
    let lifetime = own_lifetime.clone().unwrap_or(quote!('__r));
    let is_tuple = matches!(model.struct_fields, Some(Fields::Unnamed(_)));
    let index_type = if is_tuple {
        quote!(::core::primitive::usize)
    } else {
        quote!(&#lifetime ::core::primitive::str)
    };

    let bounds = model.bounds.clone();
    let is_checked = checked::is_supported(cx, model);
    let mut builder =
        ReadBuilder { cx, lifetime: &lifetime, bounds, needs_driver: false, is_checked };
    builder.bounds.push(quote!(#index_type: #sqlx::ColumnIndex<__R>));
    let mut position = 0_usize;
    let mut values = Vec::new();
    for field in &model.fields {
        let is_by_position = is_tuple && !field.attr.options.has(Opt::Rename);
        if is_tuple && !is_by_position {
            builder.bounds.push(quote!(&#lifetime ::core::primitive::str: #sqlx::ColumnIndex<__R>));
        }
        let index = if is_by_position {
            position.to_token_stream()
        } else if is_checked {
            let column = &field.column;
            quote!(#private::column_ref(__layout, #position, #column))
        } else {
            field.column.to_token_stream()
        };
        position += usize::from(field.is_column());
        let member = &field.member;
        let value = builder.field(field, &index, model.has_default);
        values.push(quote!(#member: #value));
    }

    let ReadBuilder { mut bounds, needs_driver, .. } = builder;
    let mut setup = quote!();
    if needs_driver {
        bounds.push(quote!(__R::Database: #root::Driver));
        setup.extend(quote!(let __columns = &<Self as #root::Model>::COLUMNS;));
    }
    if model.has_default {
        bounds.extend(cx.is_generic().then(|| quote!(Self: ::core::default::Default)));
        setup.extend(quote!(let __default = <Self as ::core::default::Default>::default();));
    }
    let generics = (
        if own_lifetime.is_some() { quote!() } else { quote!(#lifetime,) },
        quote!(__R: #sqlx::Row,),
    );
    let from_row =
        |bounds| cx.impl_header(generics.clone(), quote!(#sqlx::FromRow<#lifetime, __R>), bounds);
    let row = model.struct_fields.map_or(
        quote!(::core::unreachable!()),
        |_| quote!(::core::result::Result::Ok(Self { #(#values,)* })),
    );
    let signature = quote!(fn from_row(__row: &#lifetime __R) -> #sqlx::Result<Self>);
    if !is_checked {
        let header = from_row(&bounds);
        return quote!(#header { #signature { #setup #row } });
    }
    let reads_row = [quote!(Self: #private::ReadRow<#lifetime, __R>)];
    let header = from_row(&reads_row);
    let read_row =
        cx.impl_header(generics.clone(), quote!(#private::ReadRow<#lifetime, __R>), &bounds);
    quote! {
        #header {
            #signature {
                #private::ReadRow::read_row(__row, ::core::option::Option::None)
            }
        }

        #read_row {
            fn read_row(
                __row: &#lifetime __R,
                __layout: ::core::option::Option<&#private::RowLayout<__R>>,
            ) -> #sqlx::Result<Self> {
                #setup
                #row
            }
        }
    }
}

/// Returns the `match` that `result?` abbreviates, because the `match` compiles faster.
fn or_return(result: TokenStream) -> TokenStream {
    quote! {
        match #result {
            __mpcol::Ok(__value) => __value,
            __mpcol::Err(__error) => return __mpcol::Err(__error),
        }
    }
}

/// Generates the expression that reads each field, and collects the bounds that the expressions
/// need.
struct ReadBuilder<'a> {
    cx: &'a Context<'a>,
    lifetime: &'a TokenStream,
    bounds: Vec<TokenStream>,
    needs_driver: bool,
    /// Whether the checked macros read through this code too.
    is_checked: bool,
}

impl ReadBuilder<'_> {
    /// Returns an expression for the field's value. The expression returns early on an error.
    fn field(
        &mut self,
        field: &ModelField<'_>,
        index: &TokenStream,
        struct_has_default: bool,
    ) -> TokenStream {
        let private = self.cx.private();
        let member = &field.member;
        let ty = &field.ty;
        let source = &field.source;
        let column = &field.column;
        if field.role == FieldRole::Skipped {
            return self.default_of(ty);
        }
        let mut read = self.source(field, index);
        if field.is_converted() {
            if self.cx.depends_on_generics(&quote!(#ty #source)) {
                self.bounds.push(quote!(#ty: ::core::convert::TryFrom<#source>));
            }
            read = quote!(#private::convert::<#source, #ty>(#read, #column, #private::describe!()));
        }
        let default = match field.sqlx.has(Opt::Default) {
            true => self.default_of(ty),
            false if struct_has_default => quote!(__default.#member),
            false => return or_return(read),
        };
        or_return(quote!(#private::default_if_missing(#read, || #default)))
    }

    fn default_of(&mut self, ty: &TokenStream) -> TokenStream {
        if self.cx.depends_on_generics(ty) {
            self.bounds.push(quote!(#ty: ::core::default::Default));
        }
        SpanRange::of(ty).call(quote!(::core::default::Default::default), quote!())
    }

    /// Returns an expression for the `Result` of reading the column, before any `try_from`
    /// conversion.
    fn source(&mut self, field: &ModelField<'_>, index: &TokenStream) -> TokenStream {
        let private = self.cx.private();
        let lifetime = self.lifetime;
        let source = &field.source;
        let handle = field.handle();
        let sqlx = quote!(#private::sqlx);
        let is_limited = field
            .attr
            .options
            .first_of(&[
                Opt::Pad,
                Opt::OrDefault,
                Opt::MinItems,
                Opt::MaxItems,
                Opt::Validate,
                Opt::OnError,
            ])
            .is_some();
        let decoded = match field.role {
            FieldRole::Skipped | FieldRole::Flattened => {
                self.bounds.push(quote!(#source: #sqlx::FromRow<#lifetime, __R>));
                return quote!(<#source as #sqlx::FromRow<#lifetime, __R>>::from_row(__row));
            }
            FieldRole::WithCodec => {
                self.needs_driver = true;
                return quote!(#private::read_stored(__row, #index, &#handle));
            }
            FieldRole::Plain => source.clone(),
            FieldRole::SqlxJson { nullable: false } if !is_limited => {
                quote!(#sqlx::types::Json<#source>)
            }
            FieldRole::SqlxJson { .. } => {
                quote!(::core::option::Option<#sqlx::types::Json<#source>>)
            }
        };
        self.bounds.push(quote!(#decoded: #private::CanRead<#lifetime, __R::Database>));
        self.needs_driver |= is_limited;
        let get = quote!(#sqlx::Row::try_get::<#decoded, _>(__row, #index));
        match field.role {
            FieldRole::SqlxJson { .. } if is_limited => {
                quote!(#private::apply_json_options(#get.map(|__json| __json.map(|__json| __json.0)), #index, &#handle))
            }
            FieldRole::SqlxJson { nullable: true } => {
                quote!(#get.map(|__json| __json.and_then(|__json| __json.0)))
            }
            FieldRole::SqlxJson { nullable: false } => quote!(#get.map(|__json| __json.0)),
            _ if is_limited => quote!(#private::read_with_options(__row, #index, &#handle)),
            _ if field.optional.is_some() => quote!(#private::read_nullable(__row, #index)),
            _ if !self.is_checked => get,
            _ if types::is_wide_number(source) => {
                quote!(#private::read_number(__row, #index, __layout))
            }
            _ => quote!(#private::read_plain(__row, #index)),
        }
    }
}
