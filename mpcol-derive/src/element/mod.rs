//! `#[derive(Element)]`.

mod field;

use std::collections::HashSet;

use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;
use syn::{Data, DataEnum, Fields, Ident};

use self::field::FieldTokens;
use crate::attr::tables::{CRATE, ELEMENT, VARIANT};
use crate::attr::{AttrOptions, Opt};
use crate::context::{Context, relocate};
use crate::warnings;

const REPRS: [&str; 9] = ["u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "i128"];

pub fn expand(cx: &Context<'_>) -> TokenStream {
    let (options, is_valid) =
        cx.track_errors(|| AttrOptions::parse(cx, &cx.input.attrs, "element", &[ELEMENT, CRATE]));
    let case = options.text(Opt::RenameAll);
    if let Some(option) = options.get(Opt::RenameAll)
        && (options.has(Opt::Display) || !matches!(cx.input.data, Data::Enum(_)))
    {
        cx.error(option, "`rename_all` is for an enum that is stored by name; remove it");
    }
    let (impls, is_consistent) = cx.track_errors(|| match &cx.input.data {
        _ if options.has(Opt::Display) => display_impls(cx),
        _ if !is_valid => quote!(),
        Data::Struct(data) => struct_impls(cx, &data.fields),
        Data::Enum(data) => enum_impls(cx, data, case.as_deref()),
        Data::Union(data) => {
            cx.error(data.union_token, "a union cannot be an element; use a struct");
            quote!()
        }
    });
    let impls = if is_valid && is_consistent { impls } else { placeholder_impls(cx) };
    let private = cx.private();
    let self_type = cx.self_type();
    let (lifetimes, parameters) = cx.parameters();
    let bounds = cx.bounds(&[]);
    let warnings = match &cx.input.data {
        Data::Enum(data) if case.is_none() && !options.has(Opt::Display) => {
            warnings::of_element_enum(cx, data)
        }
        _ => warnings::of_element_struct(cx),
    };
    quote! {
        #impls
        #warnings
        #private::single_item_list!([<#lifetimes #parameters>] #self_type where #bounds);
    }
}

/// Returns placeholder impls for a type that has an error, so that the uses of the type cause no
/// further errors.
fn placeholder_impls(cx: &Context<'_>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let [element, packable, searchable, variants] = [
        quote!(#root::Element),
        quote!(#root::Packable),
        quote!(#private::SearchableItem),
        quote!(#private::variants::Variants),
    ]
    .map(|name| cx.implement(name, &[]));
    quote! {
        #element { #private::unreachable_impl!(Element); }
        #packable { #private::unreachable_impl!(Packable); }
        #variants { #private::unreachable_impl!(Variants); }
        #searchable {}
    }
}

/// Returns a `Packable` impl whose bound never holds. The trait `reason` in that bound provides the
/// error message.
fn unpackable(cx: &Context<'_>, reason: TokenStream, mut bounds: Vec<TokenStream>) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    bounds.push(quote!(for<'__a> Self: #private::refusal::#reason));
    let packable = cx.implement(quote!(#root::Packable), &bounds);
    quote!(#[doc(hidden)] #packable { #private::unreachable_impl!(Packable); })
}

/// Returns the `Element` and `SearchableItem` impls. The expression `write` may use `self` and
/// `__writer`, and the expression `read` may use `__reader`.
fn element_impl(
    cx: &Context<'_>,
    bounds: &[TokenStream],
    [shape, write, read]: [TokenStream; 3],
) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    let element = cx.implement(quote!(#root::Element), bounds);
    let searchable = cx.implement(quote!(#private::SearchableItem), bounds);
    quote! {
        #element {
            const TEXT: #private::TextShape = #shape;

            fn write(
                &self,
                __writer: &mut #private::TextWriter,
            ) -> ::core::result::Result<(), #root::Error> {
                #write
            }

            fn read(__reader: &mut #private::TextReader<'_>) -> ::core::result::Result<Self, #root::Error> {
                #read
            }
        }
        #searchable {}
    }
}

/// Returns the impls for `#[element(display)]`, which go through `Display` and `FromStr`.
fn display_impls(cx: &Context<'_>) -> TokenStream {
    let private = cx.private();
    let name = cx.name();
    let bounds = Vec::from_iter(
        cx.is_generic().then(|| quote!(Self: ::core::fmt::Display + ::core::str::FromStr)),
    );
    let at_name = |call: TokenStream| relocate(call, cx.input.ident.span());
    let element = element_impl(
        cx,
        &bounds,
        [
            quote!(#private::TextShape::TEXT),
            at_name(
                quote!(#private::write_displayed::<Self>(__writer, self, #private::Probe::<Self>::EQUALITY)),
            ),
            at_name(
                quote!(#private::read_from_str::<Self, _>(__reader, #name, #private::describe!())),
            ),
        ],
    );
    let packable = unpackable(cx, quote!(FixedSize), bounds);
    quote!(#element #packable)
}

/// Returns the impls for a struct, which is stored field by field.
fn struct_impls(cx: &Context<'_>, fields: &Fields) -> TokenStream {
    let root = cx.root();
    let private = cx.private();
    if fields.is_empty() {
        cx.error(
            &cx.input.ident,
            "an element with no fields stores nothing, so a list of it would lose its length; add \
             a field",
        );
    }
    let field_tokens: Vec<_> = fields.iter().map(|field| FieldTokens::of(cx, field)).collect();
    let requirements = field_tokens.iter().filter_map(|field| field.require_element.as_ref());
    let layout: Vec<_> = (fields.members().zip(&field_tokens))
        .map(|(member, FieldTokens { handler, .. })| quote!(#member: #handler))
        .collect();
    // With `for<'__a>`, a bound that does not hold disables the impl instead of causing an error.
    let implement = |name: TokenStream| {
        let bounds = field_tokens.iter().flat_map(|FieldTokens { stored, bound, .. }| {
            bound.clone().into_iter().chain([quote!(for<'__a> #stored: #name)])
        });
        cx.implement(name.clone(), &bounds.collect::<Vec<_>>())
    };
    let element = implement(quote!(#root::Element));
    let packable = implement(quote!(#root::Packable));
    let struct_kind =
        if repr_words(cx).any(|word| word == "packed") { quote!(packed) } else { quote!(struct) };
    let searchable =
        (fields.len() == 1).then(|| implement(quote!(#private::SearchableItem))).into_iter();
    quote! {
        const _: () = { #(#requirements;)* };
        #element { #private::field_by_field!(Element #(#layout),* => #struct_kind); }
        #packable { #private::field_by_field!(Packable #(#layout),* => #struct_kind); }
        #(#searchable {})*
    }
}

/// The names of one variant of an enum.
struct VariantNames<'a> {
    ident: &'a Ident,
    /// The name that is written.
    name: String,
    /// Further names that are accepted when reading.
    aliases: Vec<String>,
}

/// Returns the names of each variant. Reports names that are duplicates or cannot be read back.
fn variant_names<'a>(
    cx: &Context<'_>,
    data: &'a DataEnum,
    case: Option<&str>,
) -> Vec<VariantNames<'a>> {
    let mut seen = HashSet::new();
    let mut check = |name: String, tokens: TokenStream| {
        if name.is_empty() || name.trim() != name || name.contains(['\0', '\u{feff}']) {
            cx.error(
                tokens,
                "this name would not read back, as it is empty, has white space at an end, or \
                 holds NUL; change it",
            );
        } else if !seen.insert(name.clone()) {
            cx.error(
                tokens,
                format!("the name {name:?} is taken by another variant; choose another"),
            );
        }
        name
    };
    let names = data.variants.iter().map(|variant| {
        let ident = &variant.ident;
        let options = AttrOptions::parse(cx, &variant.attrs, "element", &[VARIANT]);
        let name = match options.texts(Opt::Rename).next() {
            Some(rename) => check(rename.value(), quote!(#rename)),
            None => check(apply_case(&ident.unraw().to_string(), case), quote!(#ident)),
        };
        let aliases = options.texts(Opt::Alias).filter(|alias| alias.value() != name);
        let aliases = aliases.map(|alias| check(alias.value(), quote!(#alias))).collect();
        VariantNames { ident, name, aliases }
    });
    names.collect()
}

/// Applies `rename_all` to a variant's name as serde does. Unlike sqlx, serde starts a new word at
/// each capital letter: in snake case, `HTTPError` becomes `h_t_t_p_error`.
fn apply_case(name: &str, case: Option<&str>) -> String {
    let joined_by = |separator: char| -> String {
        let letters = name.char_indices().flat_map(|(index, letter)| {
            [
                (index > 0 && letter.is_uppercase()).then_some(separator),
                Some(if letter == '_' { separator } else { letter }),
            ]
        });
        letters.flatten().collect()
    };
    match case {
        Some("lowercase") => name.to_ascii_lowercase(),
        Some("UPPERCASE") => name.to_ascii_uppercase(),
        Some("camelCase") => name
            .char_indices()
            .map(|(index, letter)| if index == 0 { letter.to_ascii_lowercase() } else { letter })
            .collect(),
        Some("snake_case") => joined_by('_').to_ascii_lowercase(),
        Some("SCREAMING_SNAKE_CASE") => joined_by('_').to_ascii_uppercase(),
        Some("kebab-case") => joined_by('-').to_ascii_lowercase(),
        Some("SCREAMING-KEBAB-CASE") => joined_by('-').to_ascii_uppercase(),
        _ => name.into(),
    }
}

/// Returns the impls for a fieldless enum. It is stored by name in text, and by discriminant in
/// bytes if it has an integer `#[repr]`.
fn enum_impls(cx: &Context<'_>, data: &DataEnum, case: Option<&str>) -> TokenStream {
    let private = cx.private();
    let name = cx.name();
    if let Some(variant) =
        data.variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit))
    {
        cx.error(
            &variant.fields,
            "only a fieldless enum can be an element; add `#[element(display)]`, or store the \
             list with `codec = \"json\"`",
        );
    }
    let names = variant_names(cx, data, case);
    let Some(VariantNames { ident: first, .. }) = names.first() else {
        cx.error(&cx.input.ident, "an enum with no variants has no value to store; add a variant");
        return quote!();
    };
    let entries = names.iter().map(|VariantNames { ident, name, aliases }| {
        quote!(#private::variants::Variant {
            name: #name,
            aliases: &[#(#aliases),*],
            discriminant: Self::#ident as ::core::primitive::i128,
        })
    });
    let (idents, indices): (Vec<_>, Vec<_>) =
        names.iter().zip(0_usize..).map(|(names, index)| (names.ident, index)).unzip();
    let shortest = names.iter().map(|names| names.name.chars().count()).min();
    let longest = names.iter().map(|names| names.name.len()).max();

    let variants = cx.implement(quote!(#private::variants::Variants), &[]);
    let element = element_impl(
        cx,
        &[],
        [
            quote!(#private::variants::shape(#shortest, #longest)),
            quote!(#private::variants::write(self, __writer)),
            quote!(#private::variants::read(__reader)),
        ],
    );
    let packable = match repr_words(cx).find(|word| REPRS.iter().any(|repr| word == repr)) {
        Some(repr) => {
            let root = cx.root();
            let repr = quote!(::core::primitive::#repr);
            let packable = cx.implement(quote!(#root::Packable), &[]);
            quote!(#packable { #private::by_repr!(#repr); })
        }
        None => unpackable(cx, quote!(HasRepr), Vec::new()),
    };
    quote! {
        #variants {
            const NAME: &'static ::core::primitive::str = #name;
            const VARIANTS: &'static [#private::variants::Variant] = &[#(#entries),*];

            #[inline]
            fn index(&self) -> ::core::primitive::usize {
                match self { #(Self::#idents => #indices,)* }
            }

            #[inline]
            fn from_index(__index: ::core::primitive::usize) -> Self {
                match __index { #(#indices => Self::#idents,)* _ => Self::#first }
            }
        }
        #element
        #packable
    }
}

/// Returns the words in the type's `#[repr(…)]`.
fn repr_words(cx: &Context<'_>) -> impl Iterator<Item = Ident> {
    let attributes = cx.input.attrs.iter().filter(|attribute| attribute.path().is_ident("repr"));
    let tokens = attributes
        .flat_map(|attribute| attribute.meta.require_list())
        .flat_map(|list| list.tokens.clone());
    tokens.filter_map(|token| syn::parse2(token.into()).ok())
}
