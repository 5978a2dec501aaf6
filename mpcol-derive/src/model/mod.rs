//! `#[derive(Model)]`.

mod ast;
mod checked;
mod columns;
mod read;
mod write;

use proc_macro2::TokenStream;
use quote::quote;

pub use self::ast::member_name;
use crate::context::Context;

pub fn expand(cx: &Context<'_>) -> TokenStream {
    let model = ast::ModelInput::parse(cx);
    let impls = [columns::expand, read::expand, write::expand, checked::expand]
        .map(|expand| expand(cx, &model));
    let warnings = crate::warnings::of_model(cx);
    quote!(#(#impls)* #warnings)
}
