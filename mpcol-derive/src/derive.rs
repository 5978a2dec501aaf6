//! The steps that all four derives share: parse the type, generate the impls, report the errors.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{DeriveInput, Ident};

use crate::attr;
use crate::context::Context;

/// Runs a derive. After an error, the derive continues with placeholders. All errors are therefore
/// reported together, and no error causes a second one.
///
/// `support` is the name of the derive's module in `mpcol::__private`.
pub fn run(
    input: TokenStream,
    support: &str,
    derive: fn(&Context<'_>) -> TokenStream,
) -> TokenStream {
    let input: DeriveInput = match syn::parse2(input) {
        Ok(input) => input,
        Err(error) => return error.into_compile_error(),
    };
    let root =
        attr::crate_path(&input.attrs).map_or_else(|| quote!(::mpcol), ToTokens::into_token_stream);
    let context = Context::new(&input, root.clone());
    let impls = derive(&context);
    let support = Ident::new(support, Span::call_site());
    let errors = context.into_errors().into_iter().map(syn::Error::into_compile_error);
    quote! {
        #(#errors)*
        #[allow(unused_imports)]
        const _: () = {
            use #root::__private::{#support as __mpcol, probe::Fallback as _};
            #impls
        };
    }
}
