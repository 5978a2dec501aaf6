//! Generates the code for one field of a struct that derives `Element`.

use proc_macro2::TokenStream;
use quote::quote;

use crate::attr::tables::ELEMENT_FIELD;
use crate::attr::{AttrOptions, Opt};
use crate::context::{Context, SpanRange};
use crate::{pipeline, types};

/// The code that one field adds to the impls.
pub struct FieldTokens {
    /// The type whose functions write and read the field.
    pub handler: TokenStream,
    /// The element type that is stored for the field.
    pub stored: TokenStream,
    /// A call that fails to compile if the field cannot be stored. A generic field has none.
    pub require_element: Option<TokenStream>,
    /// The bound that the `item` conversion of a generic field requires.
    pub bound: Option<TokenStream>,
}

impl FieldTokens {
    pub fn of(cx: &Context<'_>, field: &syn::Field) -> Self {
        let private = cx.private();
        let ty = cx.replace_self(&field.ty);
        let options = AttrOptions::parse(cx, &field.attrs, "element", &[ELEMENT_FIELD]);
        if let Some(item) = options.ty(Opt::Item) {
            return Self::converted(cx, &field.ty, item);
        }
        if cx.depends_on_generics(&ty) {
            let handler = quote!(#private::fields::ElementField<#ty, true>);
            return Self { handler, stored: ty, require_element: None, bound: None };
        }
        let is_element = quote!({ #private::Probe::<#ty>::IS_ELEMENT });
        Self {
            handler: quote!(#private::fields::ElementField<#ty, #is_element>),
            stored: quote!(<#ty as #private::fields::FieldOrFallback<#is_element>>::Part),
            require_element: Some(
                SpanRange::of(&ty).call(quote!(#private::require_element::<#ty>), quote!()),
            ),
            bound: None,
        }
    }

    /// Generates the code for a field with `#[element(item = …)]`.
    fn converted(cx: &Context<'_>, field: &syn::Type, item: &syn::Type) -> Self {
        let private = cx.private();
        let ty = cx.replace_self(field);
        let optional = types::option_inner(field);
        let is_generic = cx.depends_on_generics(&quote!(#ty #item));
        let mut conversion = pipeline::item_conversion(
            cx,
            &cx.replace_self(optional.unwrap_or(field)),
            item,
            is_generic,
        );
        if optional.is_some() {
            conversion = quote!(#private::converted::InsideOption<#conversion>);
        }
        let has_conversion = if is_generic {
            quote!(true)
        } else {
            quote!({ #private::Probe::<#ty, #conversion>::HAS_ITEM_CONVERSION })
        };
        let require_element = SpanRange::of(&ty)
            .call(quote!(#private::converted::require_conversion::<#ty, #conversion>), quote!());
        Self {
            handler: quote!(#private::converted::ConvertedField<#ty, #conversion, #has_conversion>),
            stored: quote!(<#conversion as #private::converted::ConversionOrFallback<#ty, #has_conversion>>::Part),
            require_element: (!is_generic).then_some(require_element),
            bound: is_generic.then(|| quote!(#conversion: #private::item::ItemConversion<#ty>)),
        }
    }
}
