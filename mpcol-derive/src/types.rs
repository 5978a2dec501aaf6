//! Recognizes types by how they are written. A macro cannot see through a type alias.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::{GenericArgument, Generics, PathArguments, Type};

/// Returns the type without surrounding parentheses, and without the invisible groups that
/// `macro_rules!` adds.
fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        Type::Paren(paren) => ungrouped(&paren.elem),
        _ => ty,
    }
}

/// Returns the `T` of a `Wrapper<T>`, if the wrapper has one of these names.
fn argument_of<'a>(ty: &'a Type, names: &[&str]) -> Option<&'a Type> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    let last =
        path.path.segments.last().filter(|last| names.iter().any(|name| last.ident == name))?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    match arguments.args.first()? {
        GenericArgument::Type(inner) if arguments.args.len() == 1 => Some(inner),
        _ => None,
    }
}

/// Returns the `T` of an `Option<T>`.
pub fn option_inner(ty: &Type) -> Option<&Type> {
    argument_of(ty, &["Option"])
}

/// Returns whether this is the type of the private field that `bitflags!` generates. A struct with
/// that field is not treated as a newtype.
pub fn is_inside_bitflags(ty: &Type) -> bool {
    let Type::Path(path) = ungrouped(ty) else { return false };
    path.qself.is_some() && path.path.segments.iter().any(|segment| segment.ident == "PublicFlags")
}

/// Returns whether the orphan rule forbids implementing a foreign trait for this type. That is the
/// case for a type parameter, also behind a reference, a `Box` or a `Pin`. A path such as
/// `<T as Trait>::Item` is assumed to be forbidden too.
pub fn is_uncovered(ty: &Type, generics: &Generics) -> bool {
    match (ungrouped(ty), argument_of(ty, &["Box", "Pin"])) {
        (_, Some(inner)) => is_uncovered(inner, generics),
        (Type::Reference(reference), _) => is_uncovered(&reference.elem, generics),
        (Type::Path(path), _) => {
            let first = path.path.segments.first();
            path.qself.is_some()
                || generics
                    .type_params()
                    .any(|parameter| first.is_some_and(|first| first.ident == parameter.ident))
        }
        _ => false,
    }
}

/// Returns the type's name, if the type is written as one word.
fn single_word(ty: &TokenStream) -> Option<String> {
    let mut tokens = ty.clone().into_iter();
    match (tokens.next()?, tokens.next()) {
        (TokenTree::Ident(word), None) => Some(word.to_string()),
        (TokenTree::Group(group), None) if group.delimiter() == Delimiter::None => {
            single_word(&group.stream())
        }
        _ => None,
    }
}

/// Returns whether the type is written as a number type that a checked query can read from a
/// narrower column, such as `i64` from an `INT4`.
pub fn is_wide_number(ty: &TokenStream) -> bool {
    matches!(single_word(ty).as_deref(), Some("i16" | "i32" | "i64" | "f32" | "f64"))
}

/// Returns whether the type is written as one of the most common types that sqlx decodes.
pub fn is_standard(ty: &TokenStream) -> bool {
    matches!(
        single_word(ty).as_deref(),
        Some("i16" | "i32" | "i64" | "f32" | "f64" | "bool" | "String")
    )
}
