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
pub enum Kind {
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
    Texts,
    /// One of these string literals.
    Choice(&'static [&'static str]),
    /// A type or a path, in quotes or not.
    Type,
    /// A function's path, in quotes or not.
    Function,
}

/// An option's name, the kind of its value, and an example value for error messages.
pub type Rule = (Opt, Kind, &'static str);

/// Returns the rule for an option, or `None` if `rules` do not accept the option.
pub fn find_rule(rules: &[Rule], option: Opt) -> Option<Rule> {
    rules.iter().copied().find(|(name, ..)| *name == option)
}

/// The parsed value of an option.
#[derive(Clone)]
pub enum Value {
    Flag,
    /// The word in parentheses that [`Kind::FlagOrWord`] allows.
    Word,
    Bool(bool),
    Expr(Expr),
    Text(LitStr),
    Type(Type),
}

/// One option as the user wrote it, such as `max_len = 80`.
#[derive(Clone)]
pub struct Setting {
    pub name: Opt,
    pub value: Value,
    /// The tokens of the name and the value, which an error about this option underlines.
    tokens: TokenStream,
}

impl Setting {
    /// Returns whether the option describes how a value is stored or formatted, as `max_len` does.
    /// Other options, such as `primary_key`, describe the role of a field.
    pub fn is_for_storage(&self) -> bool {
        self.name == Opt::Format || find_rule(tables::STORAGE, self.name).is_some()
    }

    /// Returns whether this is a storage option that does not belong to one codec, such as
    /// `compress`. `trim` also counts: it belongs to `delimited`, but applies to padded strings
    /// too.
    pub fn is_for_pipeline(&self) -> bool {
        let mut of_codecs = tables::CODECS.iter().flat_map(|codec| codec.options);
        find_rule(tables::STORAGE, self.name).is_some()
            && (self.name == Opt::Trim || !of_codecs.any(|option| self.name == *option))
    }
}

impl ToTokens for Setting {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

/// The options of all attributes with the same name on one type, field or variant.
#[derive(Clone, Default)]
pub struct Settings(Vec<Setting>);

impl Settings {
    /// Parses every attribute that is called `attribute`. Reports each invalid option to `cx`, and
    /// returns the valid options.
    pub fn parse(
        cx: &Context<'_>,
        attributes: &[Attribute],
        attribute: &str,
        rules: &[&[Rule]],
    ) -> Self {
        let mut settings = Self::default();
        let rules = rules.concat();
        for each in attributes.iter().filter(|each| each.path().is_ident(attribute)) {
            let Meta::List(list) = &each.meta else {
                cx.error(
                    &each.meta,
                    format!("`{attribute}` takes its options in brackets: `#[{attribute}(…)]`"),
                );
                continue;
            };
            let parser = |input: ParseStream<'_>| {
                while !input.is_empty() {
                    match parse::next_setting(input, attribute, &rules) {
                        Ok(setting) => settings.add(cx, setting, &rules),
                        Err(error) => cx.report(error),
                    }
                }
                Ok(())
            };
            parser.parse2(list.tokens.clone()).unwrap_or_else(|error| cx.report(error));
        }
        settings
    }

    fn add(&mut self, cx: &Context<'_>, setting: Setting, rules: &[Rule]) {
        let name = setting.name;
        let may_repeat = matches!(find_rule(rules, name), Some((_, Kind::Texts, _)));
        if self.has(name) && !may_repeat {
            return cx.error(&setting, format!("`{name}` is given twice; keep one"));
        }
        self.0.push(setting);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter()
    }

    pub fn get(&self, name: Opt) -> Option<&Setting> {
        self.iter().find(|setting| setting.name == name)
    }

    /// Returns the first option of `names`, in the order of `names`, that the user wrote.
    pub fn first_of(&self, names: &[Opt]) -> Option<&Setting> {
        names.iter().find_map(|&name| self.get(name))
    }

    pub fn has(&self, name: Opt) -> bool {
        self.get(name).is_some()
    }

    pub fn texts(&self, name: Opt) -> impl Iterator<Item = &LitStr> {
        self.iter().filter_map(move |setting| match &setting.value {
            Value::Text(text) if setting.name == name => Some(text),
            _ => None,
        })
    }

    pub fn text(&self, name: Opt) -> Option<String> {
        self.texts(name).next().map(LitStr::value)
    }

    pub fn ty(&self, name: Opt) -> Option<&Type> {
        match &self.get(name)?.value {
            Value::Type(ty) => Some(ty),
            _ => None,
        }
    }
}

/// Returns the candidate that is most similar to a mistyped name, if any is similar enough.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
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
    let is_ours = |each: &&Attribute| {
        ["column", "model", "element", "fixed_width"].iter().any(|name| each.path().is_ident(name))
    };
    attributes.iter().filter(is_ours).find_map(|each| {
        let tokens: Vec<_> = each.meta.require_list().ok()?.tokens.clone().into_iter().collect();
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
