//! The manual. Start with the [`recipes`], or with [`adopting`] if your tables already have data.

// Each page ends with link definitions that work in the repository. Markdown uses the first
// definition of a label, so the rustdoc targets in `guide_links.md` are included before the page.
macro_rules! pages {
    ($($module:ident $file:literal)*) => {$(
        #[doc = include_str!("guide_links.md")]
        #[doc = include_str!(concat!("../docs/", $file, ".md"))]
        pub mod $module {}
    )*};
}

pages! {
    adopting "adopting"
    architecture "architecture"
    attributes "attributes"
    changing_a_format "changing-a-format"
    checked_queries "checked-queries"
    databases "databases"
    fixed_width "fixed-width"
    formats "formats"
    models "models"
    performance "performance"
    recipes "recipes"
    rows "rows"
    searching "searching"
    traps "traps"
    your_own_codec "your-own-codec"
}

/// # Quickstart
///
/// ```no_run
#[doc = include_str!("../examples/quickstart.rs")]
/// ```
pub mod quickstart {}
