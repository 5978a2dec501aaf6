//! Expands `query_as!` and `query_file_as!`.

mod aliases;

use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::{Ident, LitStr, Token, Type};

/// The number of bits in a column's position. No database allows enough columns to need more.
const POSITION_BITS: u32 = 13;

/// The arguments of a checked macro, as mpcol's `macro_rules!` wrappers pass them on.
pub struct QueryCall {
    root: TokenTree,
    /// The name of sqlx's macro.
    name: Ident,
    model: TokenTree,
    /// The SQL, or the path of its file.
    source: TokenTree,
    /// The arguments, with the comma before them.
    arguments: TokenStream,
}

impl Parse for QueryCall {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        fn with_comma<T: Parse>(input: ParseStream<'_>) -> syn::Result<T> {
            let part = input.parse()?;
            input.parse::<Token![,]>().map(|_| part)
        }
        Ok(Self {
            root: with_comma(input)?,
            name: with_comma(input)?,
            model: with_comma(input)?,
            source: input.parse()?,
            arguments: input.parse()?,
        })
    }
}

impl QueryCall {
    /// Returns the SQL, or `None` if its file cannot be read. sqlx's macro then reports the error.
    fn sql(&self) -> Option<String> {
        let text = joined_strings(self.source.clone().into());
        if self.name == "query_as" {
            return Some(text);
        }
        let folder = std::env::var_os("CARGO_MANIFEST_DIR")?;
        std::fs::read_to_string(Path::new(&folder).join(text)).ok()
    }

    pub fn expand(&self) -> TokenStream {
        let Self { root, name, model, source, arguments } = self;
        // `require_supported` reports the other unsupported models, but it runs in a constant,
        // which cannot name a type parameter.
        if model.to_string().contains('<') {
            let message = "mpcol's checked macros cannot read a generic model; use the function \
                           `sqlx::query_as` for it";
            return syn::Error::new_spanned(model, message).into_compile_error();
        }
        let query = quote!(#root::__private::query);
        let names = quote!(#root::__private::probe::Probe::<#model>::COLUMN_NAMES);
        let mut overrides = quote!(#query::All);
        let mut typed = Vec::new();
        let sql = self.sql().unwrap_or_default();
        for (column, ty) in aliases::type_overrides(&sql).into_iter().rev() {
            let mode = match syn::parse_str(ty) {
                Ok(Type::Infer(_)) => quote!(#query::Wildcard),
                Ok(ty) => {
                    typed.push(column);
                    quote!(#query::Typed<#ty>)
                }
                Err(_) => continue,
            };
            let at_column = (0..POSITION_BITS).rev().fold(quote!(#query::All<#mode>), |inner, bit| {
                quote!(#query::IfBit<{ #query::position_bit(#names, #column, #bit) }, #inner>)
            });
            overrides = quote!((#at_column, #overrides));
        }
        let columns =
            quote!(#query::ColumnsOf::<#model, #overrides, { #query::require_supported(#names) }>);
        quote! {{
            #[allow(unused_imports)]
            use #root::__private::probe::Fallback as _;
            #query::read_as_model(
                #query::sqlx::#name!(#columns, #source #arguments),
                &[#(#typed),*],
            )
        }}
    }
}

/// Returns the concatenated text of the string literals in an expression such as `"a" + "b"`.
fn joined_strings(tokens: TokenStream) -> String {
    let text = |token| match token {
        TokenTree::Group(group) => joined_strings(group.stream()),
        other => syn::parse2::<LitStr>(other.into()).map(|text| text.value()).unwrap_or_default(),
    };
    tokens.into_iter().map(text).collect()
}
