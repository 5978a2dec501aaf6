//! Generates the `Model` impl: the schema, validation, and the handles. A handle is a field's entry
//! in `COLUMNS`, of the type `mpcol::Field`.

use proc_macro2::TokenStream;
use quote::quote;

use super::ast::{FieldRole, ModelField, ModelInput, member_name};
use crate::attr::Opt;
use crate::context::{Context, SpanRange};
use crate::pipeline::{self, CheckedConst};
use crate::types;

/// The maximum number of columns in a model with a generic flattened field. The columns of such a
/// field cannot be counted in an array length.
const GENERIC_COLUMNS: usize = 128;

pub fn expand(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let table = &model.table;
    let visibility = &cx.input.vis;
    let mut items = Vec::new();
    let mut declared = Vec::new();
    let mut values = Vec::new();
    for (index, field) in model.columns().enumerate() {
        let name = field.handle_name();
        let visibility = field.visibility;
        let ty = handle_type(cx, field);
        let CheckedConst { items: constants, value } = handle(cx, table, index, field, &ty);
        items.push(constants);
        declared.push(quote!(#visibility #name: #ty));
        values.push(quote!(#name: #value));
    }
    let self_type = cx.self_type();
    let (lifetimes, parameters) = cx.parameters();
    let own_bounds = cx.bounds(&[]);
    let (_, arguments, _) = cx.input.generics.split_for_impl();
    let header = cx.implement(quote!(#root::Model), &model.bounds);
    let schema = schema(cx, model);
    let violations = model.fields.iter().map(|field| violations(cx, field));
    quote! {
        #(#items)*

        #[doc(hidden)]
        #[allow(dead_code, non_snake_case)]
        #visibility struct __Columns<#lifetimes #parameters> where #own_bounds {
            #(#declared,)*
            __model: ::core::marker::PhantomData<fn() -> #self_type>,
        }

        #header {
            type Columns = __Columns #arguments;
            const COLUMNS: Self::Columns = __Columns { #(#values,)* __model: ::core::marker::PhantomData };
            const SCHEMA: &'static [#root::ColumnInfo] = #schema;
            const TABLE: &'static ::core::primitive::str = #table;

            fn collect_violations(&self, __violations: &mut #private::Violations) {
                let __columns = #private::columns::<Self>();
                #(#violations)*
            }
        }
    }
}

pub fn handle_type(cx: &Context<'_>, field: &ModelField<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let source = &field.source;
    if field.role != FieldRole::WithCodec {
        return quote!(#root::Field<#source, #private::Plain<#source>>);
    }
    let builder = field.pipeline_builder(cx);
    let value = &builder.value;
    let marker = builder.search_marker();
    quote!(#root::Field<#source, #private::WithCodec<#value, #marker>>)
}

/// Returns the constant for a field's handle, with the compile-time checks of the field's options.
fn handle(
    cx: &Context<'_>,
    table: &str,
    index: usize,
    field: &ModelField<'_>,
    ty: &TokenStream,
) -> CheckedConst {
    let private = cx.private();
    let options = &field.attr.options;
    let source = &field.source;
    let owner = cx.name();
    let name = member_name(&field.member);
    let column = &field.column;
    let mut value = quote!(#private::FieldBuilder::new(#owner, #name, #table, #column));
    value.extend(options.has(Opt::PrimaryKey).then(|| quote!(.primary_key())));
    value.extend(options.has(Opt::Generated).then(|| quote!(.generated())));
    value.extend(options.text(Opt::SqlType).map(|sql_type| quote!(.sql_type(#sql_type))));

    value.extend(
        (field.role == FieldRole::Plain && cx.depends_on_generics(source))
            .then(|| quote!(.generic())),
    );

    let value_type = field.optional.as_ref().unwrap_or(source);
    if field.role == FieldRole::Plain
        && !cx.depends_on_generics(value_type)
        && !types::is_standard(value_type)
    {
        let names = ["Sqlite", "Postgres", "MySql", "Any"].map(|driver| {
            let driver = quote::format_ident!("{driver}");
            quote!(#private::Probe::<#value_type, #private::drivers::#driver>::TYPE_NAME)
        });
        value.extend(
            quote!(.sqlx_type(&const { #private::SqlxType::new::<#value_type>([#(#names),*]) })),
        );
    }

    let builder = field.pipeline_builder(cx);
    let is_optional = field.optional.is_some();
    let plain = match field.role {
        FieldRole::SqlxJson { nullable } => quote!(#private::Plain::sqlx_json(#nullable)),
        _ if is_optional => quote!(#private::Probe::<#source>::PLAIN.optional()),
        _ => quote!(#private::Probe::<#source>::PLAIN),
    };
    if field.role == FieldRole::WithCodec {
        let pipeline = builder.pipeline();
        value.extend(quote!(.with_codec(#pipeline, #is_optional)));
    } else if field.has_options() {
        let options_expr = pipeline::options_expr(cx, &field.attr);
        let probe = |name: TokenStream, is_needed: bool| {
            if is_needed {
                quote!(#private::Probe::<#source>::#name)
            } else {
                quote!(::core::option::Option::None)
            }
        };
        let counter =
            probe(quote!(COUNTER), options.first_of(&[Opt::MinItems, Opt::MaxItems]).is_some());
        let default = probe(
            quote!(DEFAULT),
            field.attr.null_reads_as_default()
                || field.role == FieldRole::SqlxJson { nullable: true },
        );
        let with_validator =
            pipeline::validator(cx, &field.attr).map(|validator| match &field.optional {
                Some(inner) => {
                    quote!(.with_validator(|__option| #private::validate_if_some::<#inner>(__option, #validator)))
                }
                None => quote!(.with_validator(#validator)),
            });
        value.extend(
            quote!(.plain_with_options(#plain #with_validator, #options_expr, #counter, #default)),
        );
    } else {
        return CheckedConst { items: quote!(), value: quote!(#value.plain(#plain)) };
    }

    // These checks depend on whether the struct is also a fixed-width record. That probe names the
    // struct, so the checks are generic if the struct is generic.
    let layout = field.attr.fixed_width_option().filter(|_| field.attr.is_valid);
    let length = options.get(Opt::MaxLen).filter(|_| field.role != FieldRole::WithCodec);
    let is_generic =
        builder.is_generic() || (cx.is_generic() && (layout.is_some() || length.is_some()));
    CheckedConst::new(index, is_generic, ty, value, |handle| {
        let self_type = cx.self_type();
        let spec = quote!(#handle.info.spec);
        let pads = options.has(Opt::Pad);
        let is_fixed_width = quote!(#private::Probe::<#self_type>::IS_FIXED_WIDTH);
        let mut checks = Vec::new();
        checks.extend(layout.map(|(option, message)| {
            SpanRange::of(option)
                .call(quote!(#private::check::that), quote!(#is_fixed_width, #message))
        }));
        checks.extend(length.map(|option| {
            SpanRange::of(option)
                .call(quote!(#private::check_plain), quote!(&#handle, #pads, #is_fixed_width))
        }));
        checks.extend(if field.role == FieldRole::WithCodec {
            builder.checks(&spec, is_optional)
        } else {
            pipeline::option_checks(cx, &field.attr, &spec)
        });
        checks
    })
}

/// Returns an expression for `SCHEMA`, which includes the columns of flattened fields.
fn schema(cx: &Context<'_>, model: &ModelInput<'_>) -> TokenStream {
    let private = cx.private();
    let flattened = model.flattened();
    if flattened.is_empty() {
        let handles = model.columns().map(ModelField::handle);
        return quote!({ let __columns = #private::columns::<Self>(); &[#(#handles.info),*] });
    }
    let parts = model.fields.iter().filter_map(|field| {
        let handle = field.handle();
        let source = &field.source;
        match field.role {
            FieldRole::Skipped => None,
            FieldRole::Flattened => Some(quote!(#private::Probe::<#source>::SCHEMA)),
            _ => Some(quote!(&[#handle.info])),
        }
    });
    let own_columns = model.columns().count();
    let capacity = if flattened.iter().any(|source| cx.depends_on_generics(source)) {
        quote!(#GENERIC_COLUMNS)
    } else {
        quote!({ #own_columns + #private::count_columns(&[#(#private::Probe::<#flattened>::SCHEMA),*]) })
    };
    quote! {
        const {
            let __columns = #private::columns::<Self>();
            &{ #private::FlattenedColumns::<#capacity>::new(&[#(#parts),*]) }
        }
        .as_slice()
    }
}

/// Returns the code that validates one field, and adds its errors to `__violations`.
fn violations(cx: &Context<'_>, field: &ModelField<'_>) -> TokenStream {
    let private = cx.private();
    let member = &field.member;
    let ty = &field.ty;
    let source = &field.source;
    let handle = field.handle();
    let check = |value: TokenStream| match field.role {
        FieldRole::Flattened => {
            quote!((#private::Probe::<#source>::VALIDATE)(#value, __violations);)
        }
        _ => quote!(#handle.collect_violations(#value, __violations);),
    };
    if field.role == FieldRole::Skipped {
        return quote!();
    }
    if !field.is_converted() {
        return check(quote!(&self.#member));
    }
    let owner = cx.name();
    let name = member_name(member);
    let check = check(quote!(__value));
    quote! {
        #private::with_written_back(
            #private::Probe::<#ty, #source>::WRITE_BACK, #private::Probe::<#ty, #source>::CONVERTS_BACK_EQUAL,
            &self.#member, (#owner, #name), __violations,
            |__value, __violations| { #check },
        );
    }
}
