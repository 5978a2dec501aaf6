//! Generates the constants that describe a column, and their compile-time checks, from a
//! `#[column]` attribute.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Ident, Type};

use crate::attr::column::{ColumnAttr, SelectedCodec};
use crate::attr::tables::CodecName;
use crate::attr::{Opt, OptionValue};
use crate::context::{Context, SpanRange, relocate};

/// Generates the `Pipeline` of a column type, or of a field that has a codec.
pub struct PipelineBuilder<'a> {
    pub cx: &'a Context<'a>,
    pub attr: &'a ColumnAttr,
    /// The `T` of `Pipeline<T>`. For a column type, this is the type itself. For a field, it equals
    /// `value`.
    pub outer: TokenStream,
    /// The type that the codec stores.
    pub value: TokenStream,
    /// The field's name, or `None` for a column type.
    pub field: Option<String>,
    /// The type inside a newtype. It differs from `value` under `transparent = false`.
    pub inner: Option<TokenStream>,
}

/// Returns an expression for the pipeline's `Options`, such as
/// `Options { max_len: Some(80), ..Options::NONE }`.
pub fn options_expr(cx: &Context<'_>, attr: &ColumnAttr) -> TokenStream {
    let private = cx.private();
    let some = |value: TokenStream| quote!(::core::option::Option::Some(#value));
    let options = attr.options.iter().filter(|option| option.is_for_pipeline());
    let fields = options.filter_map(|option| {
        let name = Ident::new(option.name.as_str(), Span::call_site());
        let value = match (option.name, &option.value) {
            (Opt::Codec | Opt::With | Opt::Item | Opt::UpgradeFrom | Opt::Validate, _) => {
                return None;
            }
            (Opt::Pad, OptionValue::Expr(fill)) => {
                let fill = some(cx.replace_self(fill));
                return Some(quote!(pad: true, fill: #fill));
            }
            (Opt::Align, OptionValue::Text(align)) if align.value() == "left" => {
                some(quote!(#private::Align::Left))
            }
            (Opt::Align, _) => some(quote!(#private::Align::Right)),
            (Opt::OnError, OptionValue::Text(choice)) if choice.value() == "skip" => {
                some(quote!(#private::OnError::Skip))
            }
            (Opt::OnError, _) => some(quote!(#private::OnError::Default)),
            (Opt::Compress, OptionValue::Text(kind)) => {
                let kind = format_ident!("{}", kind.value().to_uppercase());
                some(quote!(#private::Compression::#kind))
            }
            (_, OptionValue::Expr(value)) => some(cx.replace_self(value)),
            _ => quote!(true),
        };
        Some(quote!(#name: #value))
    });
    let fields: Vec<_> = fields.collect();
    if fields.is_empty() {
        return quote!(#private::Options::NONE);
    }
    quote!(#private::Options { #(#fields,)* ..#private::Options::NONE })
}

/// Returns a call of each function in `mpcol_core::pipeline::check` that the attribute needs. Each
/// call has the span of the option that it checks.
pub fn option_checks(cx: &Context<'_>, attr: &ColumnAttr, spec: &TokenStream) -> Vec<TokenStream> {
    const CHECKS: [(&str, &[Opt]); 9] = [
        ("items", &[Opt::MinItems, Opt::MaxItems]),
        ("compress", &[Opt::Compress]),
        ("version", &[Opt::Version]),
        ("upgrade_from", &[Opt::UpgradeFrom]),
        ("max_len", &[Opt::MaxLen]),
        ("pad", &[Opt::Pad]),
        ("or_default", &[Opt::OrDefault]),
        ("on_error", &[Opt::OnError]),
        ("blob", &[Opt::Blob]),
    ];
    let private = cx.private();
    let calls = CHECKS.iter().filter_map(|(check, names)| {
        let option = attr.options.first_of(names)?;
        let check = format_ident!("{check}");
        Some(SpanRange::of(option).call(quote!(#private::check::#check), quote!(&#spec)))
    });
    calls.collect()
}

/// Returns a closure that runs the attribute's `validate` function, if it has one.
pub fn validator(cx: &Context<'_>, attr: &ColumnAttr) -> Option<TokenStream> {
    let private = cx.private();
    let function = attr.options.ty(Opt::Validate)?;
    let range = SpanRange::of(function);
    let result = range.call(cx.replace_self(function), relocate(quote!(__value), range.1));
    let converted_result = range.call(quote!(#private::validate::convert_result), result);
    Some(quote!(|__value| #converted_result))
}

/// Returns the type that converts items of the type `foreign`, as the option `item = …` requests.
pub fn item_conversion(
    cx: &Context<'_>,
    foreign: &TokenStream,
    item: &Type,
    is_generic: bool,
) -> TokenStream {
    let private = cx.private();
    let item = cx.replace_self(item);
    let has_eq = quote!({ #private::Probe::<#foreign>::HAS_EQ });
    // A generic type cannot be probed, so its conversion errors must implement `Display`.
    let conversion = match (item.to_string() == "display", is_generic) {
        (true, true) => quote!(AsText),
        (false, true) => quote!(As<#item>),
        (true, false) => {
            quote!(AsText<{ #private::Probe::<#foreign>::CAN_DISPLAY_PARSE_ERROR }, #has_eq>)
        }
        (false, false) => {
            quote!(As<#item, { #private::Probe::<#foreign, #item>::CAN_DISPLAY_CONVERSION_ERRORS }, #has_eq>)
        }
    };
    quote!(#private::item::#conversion)
}

/// Returns whether the value of any option names a generic parameter.
pub fn options_are_generic(cx: &Context<'_>, attr: &ColumnAttr) -> bool {
    attr.options.iter().any(|option| match &option.value {
        OptionValue::Expr(value) => cx.depends_on_generics(value),
        OptionValue::Type(ty) => cx.depends_on_generics(ty),
        _ => false,
    })
}

/// A generated constant, with its compile-time checks.
pub struct CheckedConst {
    /// The `const` items to put into the enclosing block.
    pub items: TokenStream,
    /// An expression for the constant, which is valid in any of the type's impls.
    pub value: TokenStream,
}

impl CheckedConst {
    /// Returns the name of the free `const` that [`new`](Self::new) declares.
    pub fn name(index: usize) -> Ident {
        format_ident!("__MPCOL_{index}")
    }

    /// Combines a value with the checks that `checks` generates for it.
    ///
    /// A value with checks becomes a free `const` item, which `cargo check` evaluates. A free
    /// `const` cannot name a generic parameter, so the checks of a generic value are part of its
    /// expression. They run only when `cargo build` compiles a use of the value.
    pub fn new(
        index: usize,
        is_generic: bool,
        ty: &TokenStream,
        value: TokenStream,
        checks: impl FnOnce(&TokenStream) -> Vec<TokenStream>,
    ) -> Self {
        // The checks borrow a local. A reference to the `const` itself would become a second
        // constant, which the compiler would validate again.
        let local = quote!(__constant);
        let name = Self::name(index);
        match checks(&local).as_slice() {
            [] => Self { items: quote!(), value },
            checks if is_generic => Self {
                items: quote!(),
                value: quote!({ let #local: #ty = #value; #(#checks;)* #local }),
            },
            // The checks have their own `const`, so that a failed check causes no further errors
            // where the value is used.
            checks => Self {
                items: quote! {
                    const #name: #ty = #value;
                    const _: () = { let #local = #name; #(#checks;)* };
                },
                value: name.into_token_stream(),
            },
        }
    }
}

impl PipelineBuilder<'_> {
    pub fn is_generic(&self) -> bool {
        let cx = self.cx;
        cx.depends_on_generics(&self.outer)
            || cx.depends_on_generics(&self.value)
            || options_are_generic(cx, self.attr)
    }

    /// Returns the codec's type, or `None` if the attribute is invalid or names no codec.
    pub fn codec(&self) -> Option<TokenStream> {
        let root = self.cx.root();
        let private = self.cx.private();
        let value = &self.value;
        let path = match self.attr.codec().filter(|_| self.attr.is_valid)? {
            SelectedCodec::Custom(codec) => return Some(self.cx.replace_self(codec)),
            SelectedCodec::BuiltIn(codec) => {
                let name = format_ident!("{}", codec.type_name);
                let is_probed = !codec.probe.is_empty() && !self.cx.depends_on_generics(value);
                let probe = is_probed.then(|| format_ident!("{}", codec.probe)).into_iter();
                quote!(#root::codec::#name #(<{ #private::Probe::<#value>::#probe }>)*)
            }
        };
        let path = match self.attr.options.ty(Opt::Item) {
            Some(item) => self.with_item_conversion(path, item),
            None => path,
        };
        // If the codec cannot store the type, the compiler points at the codec's tokens. Those
        // tokens are therefore moved to the location of the user's type.
        let SpanRange(first, last) = SpanRange::of(value);
        let mut tokens: Vec<_> = path.into_iter().collect();
        let end = relocate(tokens.pop().into_iter().collect(), last);
        let start = relocate(tokens.into_iter().collect(), first);
        Some(quote!(#start #end))
    }

    /// Wraps `codec` in an `ItemCodec`, which converts each item as the option `item = …` requests.
    fn with_item_conversion(&self, codec: TokenStream, item: &Type) -> TokenStream {
        let private = self.cx.private();
        let value = &self.value;
        // A generic type cannot be probed, so it is assumed to be a list.
        if self.cx.depends_on_generics(&quote!(#value #item)) {
            let conversion = item_conversion(self.cx, value, item, true);
            return quote!(#private::item::ItemCodec<#codec, #conversion>);
        }
        let form = quote!({
            #private::item::form(#private::Probe::<#value>::IS_LIST, #private::Probe::<#value>::HAS_OPTIONAL_ITEMS)
        });
        let conversion = item_conversion(
            self.cx,
            &quote!(<#value as #private::item::ItemHolder<#form>>::Item),
            item,
            false,
        );
        quote!(#private::item::ItemCodec<#codec, #conversion, #form>)
    }

    /// Returns the type that tells searches how the column is stored. This is the codec's type, or
    /// `Opaque<Reason>` if SQL cannot look inside the stored value.
    pub fn search_marker(&self) -> TokenStream {
        let private = self.cx.private();
        let options = &self.attr.options;
        let reason = match self.codec() {
            None => quote!(Undeclared),
            Some(_) if options.has(Opt::Compress) => quote!(Compressed),
            Some(_) if options.has(Opt::Blob) => quote!(Blob),
            Some(_) if options.has(Opt::UpgradeFrom) => quote!(Upgrading),
            Some(_) if options.has(Opt::Srid) => quote!(Spatial),
            Some(_) if self.attr.has_complex_separators() => quote!(Separated),
            Some(_) if options.has(Opt::With) => quote!(Custom),
            Some(codec) => return codec,
        };
        quote!(#private::opaque::Opaque<#private::opaque::#reason>)
    }

    /// Returns the bounds that every impl needs if the value's type or its codec is generic.
    pub fn bounds(&self) -> Vec<TokenStream> {
        let root = self.cx.root();
        let private = self.cx.private();
        let value = &self.value;
        let outer = &self.outer;
        let Some(codec) =
            self.codec().filter(|codec| self.cx.depends_on_generics(&quote!(#codec #outer #value)))
        else {
            return Vec::new();
        };
        let mut bounds = Vec::new();
        if self.cx.depends_on_generics(&quote!(#codec #value)) {
            bounds.push(quote!(#codec: #root::ColumnCodec<#value> + ::core::default::Default));
        }
        if self.cx.depends_on_generics(value)
            && self.attr.options.first_of(&[Opt::MinItems, Opt::MaxItems]).is_some()
        {
            let counted = self.inner.as_ref().unwrap_or(value);
            bounds.push(quote!(#counted: #private::Countable));
        }
        if let Some(old) = self.attr.options.ty(Opt::UpgradeFrom) {
            bounds.push(quote!(#old: #root::Column));
            bounds.push(quote!(#outer: #private::UpgradesFrom<#old>));
        }
        bounds
    }

    /// Returns an expression for the `Pipeline`.
    pub fn pipeline(&self) -> TokenStream {
        let Self { cx, attr, outer, value, .. } = self;
        let private = cx.private();
        let Some(codec) = self.codec() else { return quote!(#private::Pipeline::PLACEHOLDER) };
        let owner = cx.name();
        let options = options_expr(cx, attr);
        let field = self.field.as_ref().map_or(quote!(None), |field| quote!(Some(#field)));
        let mut pipeline = quote! {
            #private::Pipeline::<#outer>::new::<#value, #codec>(
                #owner, ::core::option::Option::#field, #options,
            )
        };

        if let Some(codec) = self.configured_codec() {
            pipeline = quote! {({
                let __pipeline = #pipeline;
                let __codec = const { &#codec };
                __pipeline.with_codec_options(__codec, __codec.adjust_shape(__pipeline.spec.shape))
            })};
        }

        if let Some(codec) = attr
            .built_in()
            .filter(|codec| !codec.fast_path.is_empty() && !attr.options.has(Opt::Item))
        {
            let fast_path = format_ident!("{}", codec.fast_path);
            pipeline.extend(quote!(.with_codec_of(#private::Probe::<#outer, #value>::#fast_path)));
        }

        if attr.built_in().is_some_and(|codec| codec.reads_back()) && !attr.options.has(Opt::Item) {
            pipeline.extend(
                quote!(.with_codec_of(#private::CodecProbe::<#outer, #value, #codec>::COMPARING_PIPELINE)),
            );
        }

        if attr.is_codec(CodecName::Json) && !attr.is_transparent() {
            pipeline.extend(
                quote!(.with_codec_of(#private::CodecProbe::<#outer, #value, #codec>::READ_BACK_PIPELINE)),
            );
        }

        // A column type always gets a counter and a default, because a model may add limits or
        // `or_default` to a field of that type.
        let is_column_type = self.field.is_none();
        if is_column_type
            || attr.options.first_of(&[Opt::MaxLen, Opt::MinItems, Opt::MaxItems]).is_some()
        {
            let counted = self.inner.as_ref().unwrap_or(value);
            pipeline.extend(quote!(.with_counter(#private::Probe::<#outer, #counted>::COUNTER)));
        }
        if is_column_type || attr.null_reads_as_default() {
            pipeline.extend(quote! {
                .with_default(#private::Probe::<#outer, #value>::INNER_DEFAULT)
                .with_default(#private::Probe::<#outer>::DEFAULT)
            });
        }
        if let Some(old) = attr.options.ty(Opt::UpgradeFrom) {
            pipeline.extend(self.with_upgrade(old));
        }
        pipeline.extend(self.validator().map(|validator| quote!(.with_validator(#validator))));
        pipeline
    }

    /// Returns a closure that runs the `validate` function, if there is one. On a newtype, the
    /// function may accept either the newtype or its inner value.
    fn validator(&self) -> Option<TokenStream> {
        let Some(inner) = &self.inner else { return validator(self.cx, self.attr) };
        let private = self.cx.private();
        let outer = &self.outer;
        let function = self.attr.options.ty(Opt::Validate)?;
        let run = quote!(#private::validate::validate_newtype::<#inner, #outer, _, _, _>);
        let range = SpanRange::of(function);
        let function = self.cx.replace_self(function);
        let converted_result = range.call(run, quote!(#function, __value));
        Some(quote!(|__value| #converted_result))
    }

    /// Returns an expression for the codec with its own options, such as
    /// `BytesCodec::NEW.big_endian()`. Returns `None` if the attribute has no such option.
    fn configured_codec(&self) -> Option<TokenStream> {
        let root = self.cx.root();
        let codec = self.attr.built_in()?;
        let calls = self.attr.codec_options().map(|option| match &option.value {
            OptionValue::Expr(value) if option.name == Opt::Sep => {
                let private = self.cx.private();
                let value = self.cx.replace_self(value);
                ("any_sep".into(), quote!(#private::SepOption(#value).get()))
            }
            OptionValue::Expr(value) => (option.name.to_string(), self.cx.replace_self(value)),
            OptionValue::Text(choice) => (choice.value(), quote!()),
            _ => (option.name.to_string(), quote!()),
        });
        let (methods, values): (Vec<_>, Vec<_>) =
            calls.map(|(method, value)| (format_ident!("{method}"), value)).unzip();
        let name = format_ident!("{}", codec.type_name);
        (!methods.is_empty()).then(|| quote!(#root::codec::#name::NEW #(.#methods(#values))*))
    }

    /// Returns the method call that lets the pipeline read values of the older column type `old`.
    fn with_upgrade(&self, old: &Type) -> TokenStream {
        let root = self.cx.root();
        let private = self.cx.private();
        let outer = &self.outer;
        let earlier = quote!(<#old as #root::Column>::PIPELINE);
        let upgrade = relocate(quote!(#private::upgrade::<#old, #outer, _>), SpanRange::of(old).0);
        quote!(.with_upgrade(&#earlier.spec, |__raw| #upgrade(&#earlier, __raw, #private::describe!())))
    }

    /// Returns the compile-time checks of the column. `spec` is an expression for its `Spec`.
    pub fn checks(&self, spec: &TokenStream, is_nullable: bool) -> Vec<TokenStream> {
        if self.codec().is_none() {
            return Vec::new();
        }
        let private = self.cx.private();
        let value = &self.value;
        let arguments = quote!(&#spec, #private::Probe::<#value>::IS_OPTION);
        let mut checks = vec![SpanRange::of(value).call(quote!(#private::check::codec), arguments)];
        checks.extend(self.attr.codec_options().next().map(|option| {
            SpanRange::of(option).call(quote!(#private::check::codec_options), quote!(&#spec))
        }));
        // An `Option` always has the default `None`, even if its inner type has no default.
        let spec =
            if is_nullable { &quote!(#private::Spec { has_default: true, ..#spec }) } else { spec };
        checks.extend(option_checks(self.cx, self.attr, spec));
        checks
    }
}
