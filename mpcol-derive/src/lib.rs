#![doc = include_str!("../README.md")]

mod attr;
mod column;
mod context;
mod derive;
mod element;
mod fixed_width;
mod model;
mod pipeline;
#[cfg(feature = "macros")]
mod query;
mod types;
mod warnings;

use proc_macro::TokenStream;

#[doc = include_str!("../docs/element.md")]
#[proc_macro_derive(Element, attributes(element, column))]
pub fn derive_element(input: TokenStream) -> TokenStream {
    derive::run(input.into(), "element", element::expand).into()
}

#[doc = include_str!("../docs/column.md")]
#[doc = include_str!("../docs/storage.md")]
#[proc_macro_derive(Column, attributes(column))]
pub fn derive_column(input: TokenStream) -> TokenStream {
    derive::run(input.into(), "column", column::expand).into()
}

#[doc = include_str!("../docs/model.md")]
#[doc = include_str!("../docs/storage.md")]
#[proc_macro_derive(Model, attributes(model, column, sqlx))]
pub fn derive_model(input: TokenStream) -> TokenStream {
    derive::run(input.into(), "model", model::expand).into()
}

#[doc = include_str!("../docs/fixed_width.md")]
#[proc_macro_derive(FixedWidth, attributes(fixed_width, column))]
pub fn derive_fixed_width(input: TokenStream) -> TokenStream {
    derive::run(input.into(), "fixed_width", fixed_width::expand).into()
}

#[cfg(feature = "macros")]
#[doc(hidden)]
#[proc_macro]
pub fn expand_query(input: TokenStream) -> TokenStream {
    syn::parse_macro_input!(input as query::QueryCall).expand().into()
}
