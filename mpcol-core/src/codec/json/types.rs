//! What can be learned about a type without a value of it, mostly from its name.

use std::any::type_name;

use super::{Serde, encode};

/// Returns the path of each type in `T`'s name, such as `alloc::vec::Vec` and `u8` for `Vec<u8>`.
fn paths<T>() -> impl Iterator<Item = &'static str> {
    type_name::<T>().split(|each: char| !(each.is_alphanumeric() || "_:".contains(each)))
}

/// Returns whether `T` consists only of standard library types, which have no serde attributes.
pub(super) fn is_standard<T>() -> bool {
    paths::<T>().all(|path| {
        path.split_once("::").is_none_or(|(root, _)| ["core", "alloc", "std"].contains(&root))
    })
}

/// Returns whether `T` is known to contain no floats and no 128-bit integers.
pub(super) fn has_only_integers<T>() -> bool {
    let is_float_or_128_bit =
        |path: &str| ["f32", "f64", "i128", "u128"].iter().any(|end| path.ends_with(end));
    is_standard::<T>() && !paths::<T>().any(is_float_or_128_bit)
}

/// Returns whether `T` is a set. serde treats sets and lists alike, so the type's name decides.
pub(super) fn is_set<T>() -> bool {
    let (path, _) = type_name::<T>().split_once('<').unwrap_or_default();
    path.ends_with("::BTreeSet") || path.ends_with("::HashSet")
}

/// Returns whether `T` can hold this many levels of arrays, by reading such JSON as a `T`.
pub(super) fn accepts_nesting<T: Serde>(levels: usize) -> bool {
    let arrays = "[".repeat(levels) + &"]".repeat(levels);
    let in_object = format!(r#"{{"":{arrays}}}"#);
    [arrays, in_object].iter().any(|json| {
        // Reading alone proves nothing, because a struct ignores the unknown key.
        let rewritten = serde_json::from_str::<T>(json).ok().and_then(|value| encode(&value).ok());
        rewritten.as_ref() == Some(json)
    })
}
