//! Parses one option of an attribute, and describes what is wrong with an invalid option.

use proc_macro2::{Group, TokenStream, TokenTree};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Expr, Ident, Lit, LitStr, Token};

use super::{AttrOption, Opt, OptionValue, Rule, ValueKind, closest_match, find_rule, tables};

/// Parses one option and the comma after it. An invalid option is consumed too, so that the caller
/// can continue with the next option.
pub(super) fn next_option(
    input: ParseStream<'_>,
    attribute: &str,
    rules: &[Rule],
) -> syn::Result<AttrOption> {
    let ahead = input.fork();
    let parsed = parse_option(&ahead, attribute, rules);
    let mut tokens = TokenStream::new();
    // The comma in `with = Codec<A, B>` is not inside a token group, so a comma does not always end
    // an option. A valid option is therefore consumed up to where its parser stopped.
    while !input.is_empty()
        && if parsed.is_ok() { input.cursor() != ahead.cursor() } else { !at_next_option(input) }
    {
        tokens.extend([input.parse::<TokenTree>()?]);
    }
    input.parse::<Option<Token![,]>>()?;
    match parsed {
        Ok((name, value)) => Ok(AttrOption { name, value, tokens }),
        Err(OptionError::Spanned(error)) => Err(error),
        Err(OptionError::WholeOption(message)) if tokens.is_empty() => Err(input.error(message)),
        Err(OptionError::WholeOption(message)) => Err(syn::Error::new_spanned(tokens, message)),
    }
}

/// Returns whether the next token is a comma that ends an option. A comma that appears to be inside
/// a type's `<…>` does not count.
fn at_next_option(input: ParseStream<'_>) -> bool {
    input.peek(Token![,]) && !input.peek3(Token![>]) && !input.peek3(Token![<])
}

enum OptionError {
    /// An error that already has its span.
    Spanned(syn::Error),
    /// A message for an error that underlines the whole option.
    WholeOption(String),
}

fn parse_option(
    input: ParseStream<'_>,
    attribute: &str,
    rules: &[Rule],
) -> Result<(Opt, OptionValue), OptionError> {
    let rule_for = |ident: &Ident| find_rule(rules, Opt::from_ident(ident)?);
    let ident = Ident::parse_any(input).map_err(|_| {
        let (name, example) =
            rules.first().map_or(("name", ""), |(name, _, example)| (name.as_str(), example));
        OptionError::WholeOption(format!(
            "expected the name of an option, as in `#[{attribute}({name}{example})]`"
        ))
    })?;
    let Some((name, kind, example)) = rule_for(&ident) else {
        return Err(OptionError::Spanned(syn::Error::new(
            ident.span(),
            tables::unknown(&ident.to_string(), attribute, rules),
        )));
    };
    let wrong_kind = || {
        OptionError::WholeOption(format!(
            "`{name}` takes {}; write `{name}{example}`",
            kind.description()
        ))
    };
    let value = parse_value(input, kind).ok_or_else(wrong_kind)?;
    if !input.is_empty() && !input.peek(Token![,]) {
        let is_next_option =
            input.fork().call(Ident::parse_any).is_ok_and(|next| rule_for(&next).is_some());
        return Err(if is_next_option {
            OptionError::Spanned(input.error("expected a comma before this option"))
        } else {
            wrong_kind()
        });
    }
    match (kind, &value) {
        (_, OptionValue::Text(text))
            if name == Opt::Codec && text.value() == Opt::Jsonb.as_str() =>
        {
            let message = "`jsonb` is an option, not a codec; write `codec = \"json\", jsonb`";
            Err(OptionError::Spanned(syn::Error::new(text.span(), message)))
        }
        (ValueKind::OneOf(choices), OptionValue::Text(text))
            if !choices.contains(&text.value().as_str()) =>
        {
            let all =
                choices.iter().map(|choice| format!("{choice:?}")).collect::<Vec<_>>().join(", ");
            let fix = closest_match(&text.value(), choices.iter().copied())
                .map_or(format!("use one of {all}"), |closest| {
                    format!("did you mean {closest:?}?")
                });
            let hint = if name == Opt::Codec {
                " For another format, name your own codec in `with = …`"
            } else {
                ""
            };
            let period = if hint.is_empty() || fix.ends_with('?') { "" } else { "." };
            Err(OptionError::Spanned(syn::Error::new(
                text.span(),
                format!("{:?} is not a known `{name}`; {fix}{period}{hint}", text.value()),
            )))
        }
        _ => Ok((name, value)),
    }
}

/// Parses what follows an option's name. Returns `None` if that is not a value of this kind.
fn parse_value(input: ParseStream<'_>, kind: ValueKind) -> Option<OptionValue> {
    let has_value = input.parse::<Option<Token![=]>>().ok()?.is_some();
    Some(match (kind, has_value) {
        (ValueKind::FlagOrWord(word), false) if input.peek(syn::token::Paren) => {
            let group: Group = input.parse().ok()?;
            (group.stream().to_string() == word).then_some(OptionValue::Word)?
        }
        (
            ValueKind::Flag
            | ValueKind::FlagOrBool
            | ValueKind::FlagOrChar
            | ValueKind::FlagOrWord(_),
            false,
        ) => OptionValue::Flag,
        (ValueKind::Flag | ValueKind::FlagOrWord(_), true) | (_, false) => return None,
        (ValueKind::Text | ValueKind::RepeatedText | ValueKind::OneOf(_), true) => {
            OptionValue::Text(input.parse().ok()?)
        }
        (ValueKind::Type | ValueKind::Function, true) if input.peek(LitStr) => {
            OptionValue::Type(input.parse::<LitStr>().ok()?.parse().ok()?)
        }
        (ValueKind::Type | ValueKind::Function, true) => OptionValue::Type(input.parse().ok()?),
        (ValueKind::FlagOrBool, true) => {
            OptionValue::Bool(input.parse::<syn::LitBool>().ok()?.value)
        }
        (
            ValueKind::Bool
            | ValueKind::Number
            | ValueKind::Char
            | ValueKind::CharOrText
            | ValueKind::FlagOrChar,
            true,
        ) => OptionValue::Expr(input.parse().ok().filter(|expr| kind.accepts(expr))?),
    })
}

impl ValueKind {
    fn description(self) -> &'static str {
        match self {
            Self::Flag => "no value",
            Self::Bool => "`true` or `false`",
            Self::FlagOrBool => "`true`, `false` or no value",
            Self::Function => "the name of a function",
            Self::Number => "a whole number that is not negative",
            Self::Char => "one character in single quotes",
            Self::CharOrText => "one character in single quotes, or several in double quotes",
            Self::FlagOrChar => "one character in single quotes, or no value",
            Self::FlagOrWord(_) => "one word in brackets, or nothing",
            Self::Text | Self::RepeatedText | Self::OneOf(_) => "a string in double quotes",
            Self::Type => "the name of a type",
        }
    }

    /// Returns whether the expression can be a value of this kind. A macro can only see the type of
    /// a literal, so the compiler checks other expressions later.
    fn accepts(self, expr: &Expr) -> bool {
        match expr {
            Expr::Group(group) => self.accepts(&group.expr),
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
