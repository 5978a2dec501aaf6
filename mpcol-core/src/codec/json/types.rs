//! What can be told of a type with no value of it, mostly by its name.

use std::any::type_name;

use super::{Serde, encode};

/// The path of each type that `T` is made of.
fn paths<T>() -> impl Iterator<Item = &'static str> {
    type_name::<T>().split(|each: char| !(each.is_alphanumeric() || "_:".contains(each)))
}

/// Whether the type is made of the standard library's alone, and so has no serde attributes.
pub(super) fn is_standard<T>() -> bool {
    paths::<T>().all(|path| {
        path.split_once("::").is_none_or(|(root, _)| ["core", "alloc", "std"].contains(&root))
    })
}

pub(super) fn has_only_integers<T>() -> bool {
    let is_wider =
        |path: &str| ["f32", "f64", "i128", "u128"].iter().any(|end| path.ends_with(end));
    is_standard::<T>() && !paths::<T>().any(is_wider)
}

/// Only its name tells a set from a list, as serde treats them alike.
pub(super) fn is_set<T>() -> bool {
    let (path, _) = type_name::<T>().split_once('<').unwrap_or_default();
    path.ends_with("::BTreeSet") || path.ends_with("::HashSet")
}

pub(super) fn nests<T: Serde>(levels: usize) -> bool {
    let arrays = "[".repeat(levels) + &"]".repeat(levels);
    let in_object = format!(r#"{{"":{arrays}}}"#);
    [arrays, in_object].iter().any(|json| {
        // A struct would pass over the unknown key.
        let again = serde_json::from_str::<T>(json).ok().and_then(|value| encode(&value).ok());
        again.as_ref() == Some(json)
    })
}
