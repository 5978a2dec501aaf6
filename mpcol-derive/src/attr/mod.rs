//! Parses any of the attributes against a table of its options.

pub mod column;
pub mod tables;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Expr, Ident, Lit, LitStr, Meta, Path, Token, Type};

use crate::context::Context;

/// What follows an option's name.
#[derive(Clone, Copy)]
pub enum Kind {
    /// Nothing.
    Flag,
    /// `= true` or `= false`.
    Bool,
    /// A constant expression for a number.
    Number,
    /// A constant expression for a `char`.
    Char,
    /// That, or one for a `&str`.
    CharOrText,
    /// A constant expression for a `char`, or nothing.
    FlagOrChar,
    /// Nothing, or this word in brackets.
    FlagOrWord(&'static str),
    /// A string literal.
    Text,
    /// A string literal, any number of times.
    Texts,
    /// One of these string literals.
    Choice(&'static [&'static str]),
    /// A type or a path, in quotes or not.
    Type,
}

/// An option's name, what follows it, and an example of that.
pub type Rule = (&'static str, Kind, &'static str);

#[derive(Clone)]
pub enum Value {
    Flag,
    Word,
    Expr(Expr),
    Text(LitStr),
    Type(Type),
}

/// One option as it was written.
#[derive(Clone)]
pub struct Setting {
    pub name: Ident,
    pub value: Value,
    /// The name and the value.
    tokens: TokenStream,
}

impl Setting {
    /// Whether it says how a value is stored or spelt, and not what role its field has.
    pub fn is_for_storage(&self) -> bool {
        self.name == "format" || tables::STORAGE.iter().any(|rule| self.name == rule.0)
    }

    /// Whether it is for the steps around a codec. `trim` is for a padded string too.
    pub fn is_for_pipeline(&self) -> bool {
        let mut of_codecs = tables::CODECS.iter().flat_map(|codec| codec.options);
        tables::STORAGE.iter().any(|rule| self.name == rule.0)
            && (self.name == "trim" || !of_codecs.any(|option| self.name == option))
    }
}

impl ToTokens for Setting {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

/// The options of all attributes of one name on one item.
#[derive(Clone, Default)]
pub struct Settings(Vec<Setting>);

impl Settings {
    /// Reports each mistake, and keeps the options that have none.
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
                    match next_setting(input, attribute, &rules) {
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
        let name = setting.name.to_string();
        let may_repeat = rules.iter().any(|rule| rule.0 == name && matches!(rule.1, Kind::Texts));
        if self.has(&name) && !may_repeat {
            return cx.error(&setting, format!("`{name}` is given twice; keep one"));
        }
        self.0.push(setting);
    }

    pub fn iter(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter()
    }

    pub fn get(&self, name: &str) -> Option<&Setting> {
        self.iter().find(|setting| setting.name == name)
    }

    pub fn first_of(&self, names: &[&str]) -> Option<&Setting> {
        names.iter().find_map(|name| self.get(name))
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn texts<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a LitStr> {
        self.iter().filter_map(move |setting| match &setting.value {
            Value::Text(text) if setting.name == name => Some(text),
            _ => None,
        })
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.texts(name).next().map(LitStr::value)
    }

    pub fn ty(&self, name: &str) -> Option<&Type> {
        match &self.get(name)?.value {
            Value::Type(ty) => Some(ty),
            _ => None,
        }
    }
}

/// Parses one option and its comma. After a mistake it skips to the next option.
fn next_setting(input: ParseStream<'_>, attribute: &str, rules: &[Rule]) -> syn::Result<Setting> {
    let ahead = input.fork();
    let parsed = parse_setting(&ahead, attribute, rules);
    let mut written = TokenStream::new();
    // A type's own commas stand in no brackets, so a good option is skipped by its parsed length.
    while !input.is_empty()
        && if parsed.is_ok() { input.cursor() != ahead.cursor() } else { !at_next_option(input) }
    {
        written.extend([input.parse::<TokenTree>()?]);
    }
    input.parse::<Option<Token![,]>>()?;
    match parsed {
        Ok((name, value)) => Ok(Setting { name, value, tokens: written }),
        Err(Mistake::At(error)) => Err(error),
        Err(Mistake::Whole(message)) if written.is_empty() => Err(input.error(message)),
        Err(Mistake::Whole(message)) => Err(syn::Error::new_spanned(written, message)),
    }
}

/// Whether a comma comes next that is not inside a type's `<…>`.
fn at_next_option(input: ParseStream<'_>) -> bool {
    input.peek(Token![,]) && !input.peek3(Token![>]) && !input.peek3(Token![<])
}

enum Mistake {
    At(syn::Error),
    /// About the option as a whole.
    Whole(String),
}

fn parse_setting(
    input: ParseStream<'_>,
    attribute: &str,
    rules: &[Rule],
) -> Result<(Ident, Value), Mistake> {
    let name = Ident::parse_any(input).map_err(|_| {
        let (name, _, example) = rules.first().copied().unwrap_or(("name", Kind::Flag, ""));
        Mistake::Whole(format!(
            "expected the name of an option, as in `#[{attribute}({name}{example})]`"
        ))
    })?;
    let Some(&(_, kind, example)) = rules.iter().find(|rule| name == rule.0) else {
        return Err(Mistake::At(syn::Error::new(
            name.span(),
            tables::unknown(&name.to_string(), attribute, rules),
        )));
    };
    let wrong_kind = || {
        Mistake::Whole(format!("`{name}` takes {}; write `{name}{example}`", kind.description()))
    };
    let value = parse_value(input, kind).ok_or_else(wrong_kind)?;
    if !input.is_empty() && !input.peek(Token![,]) {
        let is_another = input
            .fork()
            .call(Ident::parse_any)
            .is_ok_and(|next| rules.iter().any(|rule| next == rule.0));
        return Err(if is_another {
            Mistake::At(input.error("expected a comma before this option"))
        } else {
            wrong_kind()
        });
    }
    match (kind, &value) {
        (Kind::Choice(choices), Value::Text(text)) if !choices.contains(&text.value().as_str()) => {
            let all =
                choices.iter().map(|choice| format!("{choice:?}")).collect::<Vec<_>>().join(", ");
            let fix = nearest(&text.value(), choices.iter().copied())
                .map_or(format!("use one of {all}"), |near| format!("did you mean {near:?}?"));
            let or = if name == "codec" {
                " For another format, name your own codec in `with = …`"
            } else {
                ""
            };
            let stop = if or.is_empty() || fix.ends_with('?') { "" } else { "." };
            Err(Mistake::At(syn::Error::new(
                text.span(),
                format!("{:?} is not a known `{name}`; {fix}{stop}{or}", text.value()),
            )))
        }
        _ => Ok((name, value)),
    }
}

fn parse_value(input: ParseStream<'_>, kind: Kind) -> Option<Value> {
    let has_value = input.parse::<Option<Token![=]>>().ok()?.is_some();
    Some(match (kind, has_value) {
        (Kind::FlagOrWord(word), false) if input.peek(syn::token::Paren) => {
            let group: Group = input.parse().ok()?;
            (group.stream().to_string() == word).then_some(Value::Word)?
        }
        (Kind::Flag | Kind::FlagOrChar | Kind::FlagOrWord(_), false) => Value::Flag,
        (Kind::Flag | Kind::FlagOrWord(_), true) | (_, false) => return None,
        (Kind::Text | Kind::Texts | Kind::Choice(_), true) => Value::Text(input.parse().ok()?),
        (Kind::Type, true) if input.peek(LitStr) => {
            Value::Type(input.parse::<LitStr>().ok()?.parse().ok()?)
        }
        (Kind::Type, true) => Value::Type(input.parse().ok()?),
        (Kind::Bool | Kind::Number | Kind::Char | Kind::CharOrText | Kind::FlagOrChar, true) => {
            Value::Expr(input.parse().ok().filter(|expr| kind.may_be(expr))?)
        }
    })
}

impl Kind {
    fn description(self) -> &'static str {
        match self {
            Self::Flag => "no value",
            Self::Bool => "`true` or `false`",
            Self::Number => "a whole number that is not negative",
            Self::Char => "one character in single quotes",
            Self::CharOrText => "one character in single quotes, or several in double quotes",
            Self::FlagOrChar => "one character in single quotes, or no value",
            Self::FlagOrWord(_) => "one word in brackets, or nothing",
            Self::Text | Self::Texts | Self::Choice(_) => "a string in double quotes",
            Self::Type => "the name of a type",
        }
    }

    /// Only a literal's type can be seen here. The compiler checks any other expression.
    fn may_be(self, expr: &Expr) -> bool {
        match expr {
            Expr::Group(group) => self.may_be(&group.expr),
            Expr::Unary(unary) => !matches!(unary.op, syn::UnOp::Neg(_)),
            Expr::Lit(literal) => match &literal.lit {
                Lit::Bool(_) => matches!(self, Self::Bool),
                Lit::Int(number) => {
                    matches!(self, Self::Number) && number.base10_parse::<u64>().is_ok()
                }
                Lit::Char(_) => matches!(self, Self::Char | Self::CharOrText | Self::FlagOrChar),
                Lit::Str(_) => matches!(self, Self::CharOrText),
                _ => false,
            },
            _ => true,
        }
    }
}

/// The candidate that a misspelt name most likely means.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let scored = candidates
        .map(|candidate| (strsim::jaro_winkler(&name, &candidate.to_lowercase()), candidate));
    scored
        .filter(|(score, _)| *score > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// The `crate = path` in any of mpcol's attributes on a type, so that one serves all its derives.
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
                let path = Some(quote!(#(#path)*)).filter(|_| name == "crate")?;
                syn::parse2(path.clone())
                    .ok()
                    .or_else(|| syn::parse2::<LitStr>(path).ok()?.parse().ok())
            })
    })
}
