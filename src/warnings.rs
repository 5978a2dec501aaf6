//! The derives' warnings. Stable Rust lets a macro warn only by using a deprecated item.

/// Has one constant for each warning. The constants are deprecated only if `APPLIES` is true.
pub enum Warning<const APPLIES: bool> {}

macro_rules! warnings {
    ($($name:ident $note:literal)*) => {
        impl Warning<true> {
            $(#[doc = $note] #[deprecated(note = $note)] pub const $name: () = ();)*
        }

        impl Warning<false> {
            $(#[doc = $note] pub const $name: () = ();)*
        }
    };
}

warnings! {
    MODEL_ON_FIELD
        "`#[model(…)]` on a field is ignored; write `#[column(…)]` for a field's options, such as \
         `primary_key`, and put `table` on the struct"
    COLUMN_ON_MODEL
        "`#[column(…)]` on a model's struct is ignored; move it to a field, or derive \
         `mpcol::Column` to store the struct in one column"
    COLUMN_ON_ELEMENT_FIELD
        "`#[column(…)]` on an element's field is ignored, and every field is stored; remove it, or \
         write `#[element(item = …)]` to convert the field"
    SERDE_IS_BYPASSED
        "mpcol stores the newtype's inner value, so this serde attribute does not apply; add \
         `transparent = false` to `#[column(…)]` to use it, or `transparent` to keep \
         storing the inner value"
    FROM_STR_IS_BYPASSED
        "mpcol stores the newtype's inner value, so the newtype's own `FromStr` is never called; add \
         `transparent = false` to `#[column(…)]` to use it, or `transparent` to keep \
         storing the inner value"
    RENAME_ALL_IS_IGNORED
        "`mpcol::Element` does not follow this `rename_all`; add `#[element(rename_all = \"…\")]` \
         with the same case, or with \"PascalCase\" to keep the names that are stored now"
}
