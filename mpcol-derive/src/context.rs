//! What every derive needs: the input type, the path of the mpcol crate, and the errors so far.

use std::cell::RefCell;
use std::fmt::Display;

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{DeriveInput, GenericParam, Ident};

pub struct Context<'a> {
    pub input: &'a DeriveInput,
    /// The path of the mpcol crate.
    root: TokenStream,
    errors: RefCell<Vec<syn::Error>>,
}

/// Returns a span that has the location of `span`, but that lints treat as generated code.
fn generated_at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// The spans of the first and the last token of a piece of code. Stable Rust cannot join two spans
/// into one.
#[derive(Clone, Copy)]
pub struct SpanRange(pub Span, pub Span);

impl SpanRange {
    pub fn of(tokens: &impl ToTokens) -> Self {
        let mut spans = tokens.to_token_stream().into_iter().map(|token| token.span());
        let first = spans.next().unwrap_or_else(Span::call_site);
        Self(first, spans.last().unwrap_or(first))
    }

    /// Returns the call `function(arguments)`, with spans that make a compile error in the call
    /// underline exactly this range.
    pub fn call(self, function: TokenStream, arguments: TokenStream) -> TokenStream {
        let function = relocate(function, self.0);
        quote_spanned!(generated_at(self.1)=> #function(#arguments))
    }
}

/// Moves tokens to the location of `span`, without changing what their names resolve to.
pub fn relocate(tokens: TokenStream, span: Span) -> TokenStream {
    let moved = tokens.into_iter().map(|mut token| {
        token.set_span(token.span().located_at(span));
        token
    });
    moved.collect()
}

impl<'a> Context<'a> {
    pub fn new(input: &'a DeriveInput, root: TokenStream) -> Self {
        Self { input, root, errors: RefCell::default() }
    }

    pub fn into_errors(self) -> Vec<syn::Error> {
        self.errors.into_inner()
    }

    pub fn error(&self, tokens: impl ToTokens, message: impl Display) {
        self.report(syn::Error::new_spanned(tokens, message));
    }

    pub fn report(&self, error: syn::Error) {
        self.errors.borrow_mut().push(error);
    }

    /// Runs `work`. Returns its result, and `true` if it reported no error.
    pub fn track_errors<T>(&self, work: impl FnOnce() -> T) -> (T, bool) {
        let before = self.errors.borrow().len();
        (work(), self.errors.borrow().len() == before)
    }

    pub fn root(&self) -> &TokenStream {
        &self.root
    }

    /// Returns a short alias of the derive's module in `mpcol::__private`. A short path takes the
    /// compiler less time to resolve than the full path.
    pub fn private(&self) -> TokenStream {
        quote!(__mpcol)
    }

    /// Returns the type's name, for messages.
    pub fn name(&self) -> String {
        self.input.ident.unraw().to_string()
    }

    /// Returns the type with its generic arguments, such as `Row<'a, T>`.
    pub fn self_type(&self) -> TokenStream {
        let name = &self.input.ident;
        let (_, arguments, _) = self.input.generics.split_for_impl();
        quote!(#name #arguments)
    }

    pub fn is_generic(&self) -> bool {
        !self.input.generics.params.is_empty()
    }

    /// Returns whether the tokens name a generic parameter, or `Self` of a generic type. Such
    /// tokens cannot appear in a `const` item outside an impl.
    pub fn depends_on_generics(&self, tokens: &impl ToTokens) -> bool {
        let names: Vec<&Ident> = (self.input.generics.params.iter())
            .map(|parameter| match parameter {
                GenericParam::Lifetime(lifetime) => &lifetime.lifetime.ident,
                GenericParam::Type(parameter) => &parameter.ident,
                GenericParam::Const(parameter) => &parameter.ident,
            })
            .collect();
        !names.is_empty()
            && mentions(tokens.to_token_stream(), &|ident| {
                ident == "Self" || names.contains(&ident)
            })
    }

    /// Replaces `Self` with the type's name, because `Self` has a different meaning in some
    /// generated items.
    pub fn replace_self(&self, tokens: &impl ToTokens) -> TokenStream {
        let replace = |token| match token {
            TokenTree::Ident(ident) if ident == "Self" => {
                let name = &self.input.ident;
                let (_, arguments, _) = self.input.generics.split_for_impl();
                let arguments = arguments.as_turbofish();
                relocate(quote!(#name #arguments), ident.span())
            }
            TokenTree::Group(group) => {
                let mut replaced =
                    Group::new(group.delimiter(), self.replace_self(&group.stream()));
                replaced.set_span(group.span());
                replaced.into_token_stream()
            }
            other => other.into(),
        };
        tokens.to_token_stream().into_iter().map(replace).collect()
    }

    /// Returns the type's lifetime parameters and its other generic parameters, without defaults. A
    /// comma follows each parameter.
    pub fn parameters(&self) -> (TokenStream, TokenStream) {
        let generics = &self.input.generics;
        let lifetimes = generics.lifetimes();
        let others = generics.params.iter().filter_map(|parameter| match parameter.clone() {
            GenericParam::Lifetime(_) => None,
            GenericParam::Type(mut parameter) => {
                parameter.default = None;
                Some(parameter.into_token_stream())
            }
            GenericParam::Const(mut parameter) => {
                parameter.default = None;
                Some(parameter.into_token_stream())
            }
        });
        (quote!(#(#lifetimes,)*), quote!(#(#others,)*))
    }

    /// Returns the predicates of the type's `where` clause, and then `more`. A comma follows each
    /// predicate.
    pub fn bounds(&self, more: &[TokenStream]) -> TokenStream {
        let own = self.input.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        quote!(#(#own,)* #(#more,)*)
    }

    /// Returns `impl<…> Trait for Type<…> where …`. `lifetime` and `parameter` are added to the
    /// type's own generics. Each of them must be empty or end in a comma.
    pub fn impl_header(
        &self,
        (lifetime, parameter): (TokenStream, TokenStream),
        trait_: TokenStream,
        bounds: &[TokenStream],
    ) -> TokenStream {
        let (lifetimes, others) = self.parameters();
        let self_type = self.self_type();
        let bounds = self.bounds(bounds);
        quote! {
            #[automatically_derived]
            impl<#lifetime #lifetimes #parameter #others> #trait_ for #self_type where #bounds
        }
    }

    /// Returns `impl<…> Trait for Type<…> where …`, with only the type's own generics.
    pub fn implement(&self, trait_: TokenStream, bounds: &[TokenStream]) -> TokenStream {
        self.impl_header(Default::default(), trait_, bounds)
    }
}

/// Returns whether the tokens contain a wanted identifier, at any depth.
pub fn mentions(tokens: TokenStream, is_wanted: &dyn Fn(&Ident) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => is_wanted(&ident),
        TokenTree::Group(group) => mentions(group.stream(), is_wanted),
        _ => false,
    })
}
