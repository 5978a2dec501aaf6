//! Generates the `Model` impl: the schema, validation, and the handles. A handle is a field's entry
//! in `COLUMNS`, of the type `mpcol::Field`.

use proc_macro2::TokenStream;
use quote::quote;

use super::ast::{Field, Model, Role, member_name};
use crate::attr::Opt;
use crate::context::{Context, Extent};
use crate::pipeline::{self, Constant};
use crate::types;

/// The maximum number of columns in a model with a generic flattened field. The columns of such a
/// field cannot be counted in an array length.
const GENERIC_COLUMNS: usize = 128;

pub fn expand(cx: &Context<'_>, model: &Model<'_>) -> TokenStream {
    let (root, private, table, visibility) = (cx.root(), cx.private(), &model.table, &cx.input.vis);
    let (mut items, mut declared, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for (index, field) in model.columns().enumerate() {
        let (name, visibility, ty) =
            (field.handle_name(), field.visibility, handle_type(cx, field));
        let Constant { items: constants, value } = handle(cx, table, index, field, &ty);
        items.push(constants);
        declared.push(quote!(#visibility #name: #ty));
        values.push(quote!(#name: #value));
    }
    let (this, (lifetimes, parameters), own_bounds) = (cx.this(), cx.parameters(), cx.bounds(&[]));
    let (_, arguments, _) = cx.input.generics.split_for_impl();
    let header = cx.implement(quote!(#root::Model), &model.bounds);
    let (schema, violations) =
        (schema(cx, model), model.fields.iter().map(|field| violations(cx, field)));
    quote! {
        #(#items)*

        #[doc(hidden)]
        #[allow(dead_code, non_snake_case)]
        #visibility struct __Columns<#lifetimes #parameters> where #own_bounds {
            #(#declared,)*
            __model: ::core::marker::PhantomData<fn() -> #this>,
        }

        #header {
            type Columns = __Columns #arguments;
            const COLUMNS: Self::Columns = __Columns { #(#values,)* __model: ::core::marker::PhantomData };
            const SCHEMA: &'static [#root::ColumnInfo] = #schema;
            const TABLE: &'static ::core::primitive::str = #table;

            fn note_violations(&self, __violations: &mut #private::Violations) {
                let __columns = #private::columns::<Self>();
                #(#violations)*
            }
        }
    }
}

pub fn handle_type(cx: &Context<'_>, field: &Field<'_>) -> TokenStream {
    let (root, private, source) = (cx.root(), cx.private(), &field.source);
    if field.role != Role::WithCodec {
        return quote!(#root::Field<#source, #private::Plain<#source>>);
    }
    let storage = field.storage(cx);
    let (value, marker) = (&storage.value, storage.search_marker());
    quote!(#root::Field<#source, #private::WithCodec<#value, #marker>>)
}

/// Returns the constant for a field's handle, with the compile-time checks of the field's options.
fn handle(
    cx: &Context<'_>,
    table: &str,
    index: usize,
    field: &Field<'_>,
    ty: &TokenStream,
) -> Constant {
    let (private, settings, source) = (cx.private(), &field.attr.settings, &field.source);
    let (owner, name, column) = (cx.name(), member_name(&field.member), &field.column);
    let mut value = quote!(#private::Declaration::new(#owner, #name, #table, #column));
    value.extend(settings.has(Opt::PrimaryKey).then(|| quote!(.primary_key())));
    value.extend(settings.has(Opt::Generated).then(|| quote!(.generated())));
    value.extend(settings.text(Opt::SqlType).map(|sql_type| quote!(.sql_type(#sql_type))));

    value.extend(
        (field.role == Role::Plain && cx.depends_on_generics(source)).then(|| quote!(.generic())),
    );

    let own = field.optional.as_ref().unwrap_or(source);
    if field.role == Role::Plain && !cx.depends_on_generics(own) && !types::is_standard(own) {
        let names = ["Sqlite", "Postgres", "MySql", "Any"].map(|driver| {
            let driver = quote::format_ident!("{driver}");
            quote!(#private::Probe::<#own, #private::drivers::#driver>::TYPE_NAME)
        });
        value.extend(quote!(.sqlx_type(&const { #private::SqlxType::new::<#own>([#(#names),*]) })));
    }

    let (storage, is_optional) = (field.storage(cx), field.optional.is_some());
    let plain = match field.role {
        Role::SqlxJson { nullable } => quote!(#private::Plain::sqlx_json(#nullable)),
        _ if is_optional => quote!(#private::Probe::<#source>::PLAIN.optional()),
        _ => quote!(#private::Probe::<#source>::PLAIN),
    };
    if field.role == Role::WithCodec {
        let pipeline = storage.pipeline();
        value.extend(quote!(.coded(#pipeline, #is_optional)));
    } else if field.has_options() {
        let options = pipeline::options(cx, &field.attr);
        let probe = |name: TokenStream, is_needed: bool| {
            if is_needed {
                quote!(#private::Probe::<#source>::#name)
            } else {
                quote!(::core::option::Option::None)
            }
        };
        let counter =
            probe(quote!(COUNTER), settings.first_of(&[Opt::MinItems, Opt::MaxItems]).is_some());
        let default = probe(
            quote!(DEFAULT),
            field.attr.defaults_null() || field.role == Role::SqlxJson { nullable: true },
        );
        let validated =
            pipeline::validator(cx, &field.attr).map(|validator| match &field.optional {
                Some(inner) => {
                    quote!(.validated(|__option| #private::if_some::<#inner>(__option, #validator)))
                }
                None => quote!(.validated(#validator)),
            });
        value.extend(quote!(.limited(#plain #validated, #options, #counter, #default)));
    } else {
        return Constant { items: quote!(), value: quote!(#value.plain(#plain)) };
    }

    // These checks depend on whether the struct is also a fixed-width record. That probe names the
    // struct, so the checks are generic if the struct is generic.
    let layout = field.attr.layout_option().filter(|_| field.attr.is_valid);
    let length = settings.get(Opt::MaxLen).filter(|_| field.role != Role::WithCodec);
    let is_generic =
        storage.is_generic() || (cx.is_generic() && (layout.is_some() || length.is_some()));
    Constant::new(index, is_generic, ty, value, |handle| {
        let (this, spec, pads) = (cx.this(), quote!(#handle.info.spec), settings.has(Opt::Pad));
        let is_fixed_width = quote!(#private::Probe::<#this>::IS_FIXED_WIDTH);
        let mut checks = Vec::new();
        checks.extend(layout.map(|(setting, message)| {
            Extent::of(setting)
                .call(quote!(#private::check::that), quote!(#is_fixed_width, #message))
        }));
        checks.extend(length.map(|setting| {
            Extent::of(setting)
                .call(quote!(#private::check_plain), quote!(&#handle, #pads, #is_fixed_width))
        }));
        checks.extend(if field.role == Role::WithCodec {
            storage.checks(&spec, is_optional)
        } else {
            pipeline::option_checks(cx, &field.attr, &spec)
        });
        checks
    })
}

/// Returns an expression for `SCHEMA`, which includes the columns of flattened fields.
fn schema(cx: &Context<'_>, model: &Model<'_>) -> TokenStream {
    let private = cx.private();
    let flattened = model.flattened();
    if flattened.is_empty() {
        let handles = model.columns().map(Field::handle);
        return quote!({ let __columns = #private::columns::<Self>(); &[#(#handles.info),*] });
    }
    let parts = model.fields.iter().filter_map(|field| {
        let (handle, source) = (field.handle(), &field.source);
        match field.role {
            Role::Skipped => None,
            Role::Flattened => Some(quote!(#private::Probe::<#source>::SCHEMA)),
            _ => Some(quote!(&[#handle.info])),
        }
    });
    let own = model.columns().count();
    let room = if flattened.iter().any(|source| cx.depends_on_generics(source)) {
        quote!(#GENERIC_COLUMNS)
    } else {
        quote!({ #own + #private::count_columns(&[#(#private::Probe::<#flattened>::SCHEMA),*]) })
    };
    quote! {
        const {
            let __columns = #private::columns::<Self>();
            &{ #private::Joined::<#room>::new(&[#(#parts),*]) }
        }
        .as_slice()
    }
}

/// Returns the code that validates one field, and adds its errors to `__violations`.
fn violations(cx: &Context<'_>, field: &Field<'_>) -> TokenStream {
    let (private, member, ty, source, handle) =
        (cx.private(), &field.member, &field.ty, &field.source, field.handle());
    let check = |value: TokenStream| match field.role {
        Role::Flattened => quote!((#private::Probe::<#source>::VALIDATE)(#value, __violations);),
        _ => quote!(#handle.note(#value, __violations);),
    };
    if field.role == Role::Skipped {
        return quote!();
    }
    if !field.is_converted() {
        return check(quote!(&self.#member));
    }
    let (owner, name, check) = (cx.name(), member_name(member), check(quote!(__value)));
    quote! {
        #private::with_written_back(
            #private::Probe::<#ty, #source>::WRITE_BACK, #private::Probe::<#ty, #source>::CONVERTS_BACK_EQUAL,
            &self.#member, (#owner, #name), __violations,
            |__value, __violations| { #check },
        );
    }
}
