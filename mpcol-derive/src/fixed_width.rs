//! `#[derive(FixedWidth)]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Data, Field, Member};

use crate::attr::column::ColumnAttr;
use crate::attr::tables::{CRATE, FIELD, FIXED_WIDTH};
use crate::attr::{AttrOptions, Opt, OptionValue};
use crate::context::{Context, SpanRange};
use crate::model::member_name;
use crate::pipeline::{self, CheckedConst, PipelineBuilder};
use crate::types;

/// The code that one field adds to the impl.
#[derive(Default)]
struct CellTokens {
    items: TokenStream,
    bounds: Vec<TokenStream>,
    width: TokenStream,
    write: TokenStream,
    read: TokenStream,
}

pub fn expand(cx: &Context<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let owner = cx.name();
    let options = AttrOptions::parse(cx, &cx.input.attrs, "fixed_width", &[FIXED_WIDTH, CRATE]);
    for prefix in options
        .texts(Opt::Prefix)
        .filter(|prefix| prefix.value().contains(['\r', '\n', '\0', '\u{feff}']))
    {
        cx.error(prefix, "a prefix cannot hold a line break, NUL or a byte-order mark; remove it");
    }
    let prefix = options.text(Opt::Prefix).unwrap_or_default();

    let (cells, row) = match &cx.input.data {
        Data::Struct(data) => {
            let fields = data.fields.iter().zip(data.fields.members()).enumerate();
            let cells: Vec<_> =
                fields.map(|(index, (field, member))| cell(cx, index, field, &member)).collect();
            let reads = cells.iter().map(|cell| &cell.read);
            let row = quote!(::core::result::Result::Ok(Self { #(#reads,)* }));
            (cells, row)
        }
        _ => {
            cx.error(&cx.input.ident, "only a struct can be a fixed-width record");
            (Vec::new(), quote!(::core::unreachable!()))
        }
    };
    let bounds: Vec<_> = cells.iter().flat_map(|cell| cell.bounds.clone()).collect();
    let header = cx.implement(quote!(#root::FixedWidth), &bounds);
    let items = cells.iter().map(|cell| &cell.items);
    let widths = cells.iter().map(|cell| &cell.width);
    let writes = cells.iter().map(|cell| &cell.write);
    quote! {
        #(#items)*
        #header {
            const RECORD: #private::Record = #private::Record::new(#owner, #prefix, &[#(#widths)*]);

            fn write_cells(&self, __line: &mut #private::LineWriter) {
                #(#writes)*
            }

            fn read_cells(
                __line: &mut #private::LineReader<'_>,
            ) -> ::core::result::Result<Self, #root::Error> {
                #row
            }
        }
    }
}

fn cell(cx: &Context<'_>, index: usize, field: &Field, member: &Member) -> CellTokens {
    let root = cx.root();
    let private = cx.private();
    let owner = cx.name();
    let name = member_name(member);
    let attr = ColumnAttr::parse(cx, &field.attrs, FIELD);
    if !attr.is_valid {
        return CellTokens {
            read: quote!(#member: #private::read_placeholder()?),
            ..CellTokens::default()
        };
    }
    if attr.options.has(Opt::Skip) {
        let default =
            SpanRange::of(&field.ty).call(quote!(::core::default::Default::default), quote!());
        return CellTokens { read: quote!(#member: #default), ..CellTokens::default() };
    }

    let optional = types::option_inner(&field.ty);
    let value = cx.replace_self(optional.unwrap_or(&field.ty));
    let builder = PipelineBuilder {
        cx,
        attr: &attr,
        outer: value.clone(),
        value: value.clone(),
        field: Some(name.clone()),
        inner: None,
    };
    let options = pipeline::options_expr(cx, &attr);
    let mut bounds = builder.bounds();
    let [decimal, format] = [Opt::Decimal, Opt::Format].map(|name| {
        let value = match attr.options.get(name).map(|option| &option.value) {
            Some(OptionValue::Expr(mark)) => cx.replace_self(mark),
            Some(OptionValue::Text(format)) => format.to_token_stream(),
            _ => return quote!(::core::option::Option::None),
        };
        quote!(::core::option::Option::Some(#value))
    });
    let layout = quote!(#private::CellLayout {
        owner: #owner, field: #name, options: #options, decimal: #decimal, format: #format
    });
    let mut built = if attr.codec().is_some() {
        let pipeline = builder.pipeline();
        quote!(#private::Cell::with_codec(#layout, #pipeline))
    } else if attr.options.has(Opt::Format) {
        quote!(#private::Cell::<#value>::date(#layout))
    } else {
        if cx.depends_on_generics(&value) {
            bounds.push(quote!(#value: #root::Element));
        }
        let probe = quote!(#private::Probe::<#value>);
        quote!(#private::plain_cell(#layout, #probe::COLUMN_PIPELINE, #probe::ELEMENT_CELL))
    };
    if attr.options.has(Opt::OrDefault) && optional.is_none() {
        let default = quote!(<#value as ::core::default::Default>::default);
        built.extend(quote!(.with_default(::core::option::Option::Some(#default))));
    }

    if let Some(validator) = pipeline::validator(cx, &attr).filter(|_| attr.codec().is_none()) {
        built.extend(quote!(.with_validator(#validator)));
    }

    let CheckedConst { items, value: cell } = CheckedConst::new(
        index,
        builder.is_generic(),
        &quote!(#private::Cell<#value>),
        built,
        |cell| {
            let place = attr
                .options
                .get(Opt::MaxLen)
                .map_or_else(|| field.ty.to_token_stream(), ToTokens::to_token_stream);
            let mut checks =
                vec![SpanRange::of(&place).call(quote!(#private::Cell::check), quote!(&#cell))];
            checks.extend(attr.options.get(Opt::Format).map(|format| {
                SpanRange::of(format).call(quote!(#private::Cell::check_format), quote!(&#cell))
            }));
            checks.extend(builder.checks(&quote!(#cell.spec()), optional.is_some()));
            checks
        },
    );
    let (put, take) = if optional.is_some() {
        (quote!(put_option), quote!(take_option))
    } else {
        (quote!(put), quote!(take))
    };
    CellTokens {
        items,
        bounds,
        width: quote!((#cell).layout.width(),),
        write: quote!(__line.#put(&const { #cell }, &self.#member);),
        read: quote!(#member: __line.#take(&const { #cell })?),
    }
}
