//! Parses the derives' attributes, such as `#[column(codec = "json", max_len = 80)]`.
//!
//! One parser serves all attributes. Its caller passes the tables of options that the attribute
//! accepts, which are in `tables.rs`.

pub mod column;
mod names;
mod parse;
pub mod tables;

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Expr, LitStr, Meta, Path, Type};

pub use self::names::Opt;
use crate::context::Context;

/// The kind of value that may follow an option's name.
#[derive(Clone, Copy)]
pub enum ValueKind {
    /// No value, as in `primary_key`.
    Flag,
    /// `= true` or `= false`.
    Bool,
    /// `= true`, `= false`, or no value.
    FlagOrBool,
    /// A constant expression for a number.
    Number,
    /// A constant expression for a `char`.
    Char,
    /// A constant expression for a `char` or a `&str`.
    CharOrText,
    /// A constant expression for a `char`, or no value.
    FlagOrChar,
    /// No value, or this word in parentheses, as in `json(nullable)`.
    FlagOrWord(&'static str),
    /// A string literal.
    Text,
    /// A string literal. The option may be repeated.
    RepeatedText,
    /// One of these string literals.
    OneOf(&'static [&'static str]),
    /// A type or a path, in quotes or not.
    Type,
    /// A function's path, in quotes or not.
    Function,
}

/// An option's name, the kind of its value, and an example value for error messages.
pub type Rule = (Opt, ValueKind, &'static str);

/// Returns the rule for an option, or `None` if `rules` do not accept the option.
pub fn find_rule(rules: &[Rule], option: Opt) -> Option<Rule> {
    rules.iter().copied().find(|(name, ..)| *name == option)
}

/// The parsed value of an option.
#[derive(Clone)]
pub enum OptionValue {
    Flag,
    /// The word in parentheses that [`ValueKind::FlagOrWord`] allows.
    Word,
    Bool(bool),
    Expr(Expr),
    Text(LitStr),
    Type(Type),
}

/// One option as the user wrote it, such as `max_len = 80`.
#[derive(Clone)]
pub struct AttrOption {
    pub name: Opt,
    pub value: OptionValue,
    /// The tokens of the name and the value, which an error about this option underlines.
    tokens: TokenStream,
}

impl AttrOption {
    /// Returns whether the option describes how a value is stored or formatted, as `max_len` does.
    /// Other options, such as `primary_key`, describe the role of a field.
    pub fn is_for_storage(&self) -> bool {
        self.name == Opt::Format || find_rule(tables::STORAGE, self.name).is_some()
    }

    /// Returns whether this is a storage option that does not belong to one codec, such as
    /// `compress`. `trim` also counts: it belongs to `delimited`, but applies to padded strings
    /// too.
    pub fn is_for_pipeline(&self) -> bool {
        let mut codec_options = tables::CODECS.iter().flat_map(|codec| codec.options);
        find_rule(tables::STORAGE, self.name).is_some()
            && (self.name == Opt::Trim || !codec_options.any(|name| self.name == *name))
    }
}

impl ToTokens for AttrOption {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

/// The options of all attributes with the same name on one type, field or variant.
#[derive(Clone, Default)]
pub struct AttrOptions(Vec<AttrOption>);

impl AttrOptions {
    /// Parses every attribute that is called `attribute`. Reports each invalid option to `cx`, and
    /// returns the valid options.
    pub fn parse(
        cx: &Context<'_>,
        attributes: &[Attribute],
        attribute: &str,
        rules: &[&[Rule]],
    ) -> Self {
        let mut options = Self::default();
        let rules = rules.concat();
        for attr in attributes.iter().filter(|attr| attr.path().is_ident(attribute)) {
            let Meta::List(list) = &attr.meta else {
                cx.error(
                    &attr.meta,
                    format!("`{attribute}` takes its options in brackets: `#[{attribute}(…)]`"),
                );
                continue;
            };
            let parser = |input: ParseStream<'_>| {
                while !input.is_empty() {
                    match parse::next_option(input, attribute, &rules) {
                        Ok(option) => options.add(cx, option, &rules),
                        Err(error) => cx.report(error),
                    }
                }
                Ok(())
            };
            parser.parse2(list.tokens.clone()).unwrap_or_else(|error| cx.report(error));
        }
        options
    }

    fn add(&mut self, cx: &Context<'_>, option: AttrOption, rules: &[Rule]) {
        let name = option.name;
        let may_repeat = matches!(find_rule(rules, name), Some((_, ValueKind::RepeatedText, _)));
        if self.has(name) && !may_repeat {
            return cx.error(&option, format!("`{name}` is given twice; keep one"));
        }
        self.0.push(option);
    }

    pub fn iter(&self) -> impl Iterator<Item = &AttrOption> {
        self.0.iter()
    }

    pub fn get(&self, name: Opt) -> Option<&AttrOption> {
        self.iter().find(|option| option.name == name)
    }

    /// Returns the first option of `names`, in the order of `names`, that the user wrote.
    pub fn first_of(&self, names: &[Opt]) -> Option<&AttrOption> {
        names.iter().find_map(|&name| self.get(name))
    }

    pub fn has(&self, name: Opt) -> bool {
        self.get(name).is_some()
    }

    pub fn texts(&self, name: Opt) -> impl Iterator<Item = &LitStr> {
        self.iter().filter_map(move |option| match &option.value {
            OptionValue::Text(text) if option.name == name => Some(text),
            _ => None,
        })
    }

    pub fn text(&self, name: Opt) -> Option<String> {
        self.texts(name).next().map(LitStr::value)
    }

    pub fn ty(&self, name: Opt) -> Option<&Type> {
        match &self.get(name)?.value {
            OptionValue::Type(ty) => Some(ty),
            _ => None,
        }
    }
}

/// Returns the candidate that is most similar to a mistyped name, if any is similar enough.
pub fn closest_match<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored = candidates
        .map(|candidate| (strsim::jaro_winkler(&name, &candidate.to_lowercase()), candidate));
    scored
        .filter(|(score, _)| *score > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// Returns the path of `crate = path` from any of mpcol's attributes on a type. A user who derives
/// several of mpcol's traits therefore writes the option only once.
pub fn crate_path(attributes: &[Attribute]) -> Option<Path> {
    let is_mpcol_attribute = |attr: &&Attribute| {
        ["column", "model", "element", "fixed_width"].iter().any(|name| attr.path().is_ident(name))
    };
    attributes.iter().filter(is_mpcol_attribute).find_map(|attr| {
        let tokens: Vec<_> = attr.meta.require_list().ok()?.tokens.clone().into_iter().collect();
        tokens
            .split(|token| matches!(token, TokenTree::Punct(comma) if comma.as_char() == ','))
            .find_map(|option| {
                let [TokenTree::Ident(name), TokenTree::Punct(_), path @ ..] = option else {
                    return None;
                };
                let path = Some(quote!(#(#path)*)).filter(|_| name == Opt::Crate.as_str())?;
                syn::parse2(path.clone())
                    .ok()
                    .or_else(|| syn::parse2::<LitStr>(path).ok()?.parse().ok())
            })
    })
}
