//! The manual. With tables that already exist, start at [`adopting`].

// A page defines its links for the repository at its end. The first definition of a label counts, so
// those of `guide_links.md` go before it.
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
    rows "rows"
    searching "searching"
    your_own_codec "your-own-codec"
}

/// # Quickstart
///
/// ```no_run
#[doc = include_str!("../examples/quickstart.rs")]
/// ```
pub mod quickstart {}
