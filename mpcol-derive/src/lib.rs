#![doc = include_str!("../README.md")]

mod attr;
mod column;
mod context;
mod element;
mod fixed_width;
mod model;
mod pipeline;
mod types;

use proc_macro::TokenStream;

/// Makes a struct or an enum one item of a list.
///
/// A struct's fields follow one another. A fieldless enum is stored by name as text, and by its
/// `repr` as bytes; its variants take `#[element(rename = "…", alias = "…")]`. With
/// `#[element(display)]`, any type is stored as text through `Display` and `FromStr`.
#[proc_macro_derive(Element, attributes(element, column))]
pub fn derive_element(input: TokenStream) -> TokenStream {
    context::expand(input.into(), "element", element::expand).into()
}

/// Makes a type one column, which sqlx can bind and read.
///
/// `#[column(codec = "…")]` on the type chooses the format. A newtype stores its inner value, and
/// any other type stores itself.
#[proc_macro_derive(Column, attributes(column))]
pub fn derive_column(input: TokenStream) -> TokenStream {
    context::expand(input.into(), "column", column::expand).into()
}

/// Makes a struct a row of a table, in place of `sqlx::FromRow`, whose attributes keep their meaning.
///
/// `#[model(table = "…")]` names the table, and `#[column(…)]` gives a field its codec and limits.
#[proc_macro_derive(Model, attributes(model, column, sqlx))]
pub fn derive_model(input: TokenStream) -> TokenStream {
    context::expand(input.into(), "model", model::expand).into()
}

/// Lays a struct out as one line of text, with each field `#[column(max_len = …)]` characters wide.
///
/// `#[fixed_width(prefix = "…")]` starts the line.
#[proc_macro_derive(FixedWidth, attributes(fixed_width, column))]
pub fn derive_fixed_width(input: TokenStream) -> TokenStream {
    context::expand(input.into(), "fixed_width", fixed_width::expand).into()
}
