//! Compile-time checks that need both a column's type and the values of its options.
//!
//! Each function checks one option. The derive calls the function in a `const`, with the span of
//! that option's tokens, so that a panic becomes a compile error that points at the option.

use super::message::Message;
use super::{Align, OnError, Padding, Spec};
use crate::codec::verbatim::Verbatim;
use crate::stored::Kind;

/// Checks a condition for which the derive supplies both the expression and the message.
#[track_caller]
pub const fn that(condition: bool, message: &str) {
    assert!(condition, "{}", message);
}

/// Checks that the codec can store the type. `is_option` is true if the type is an `Option` that
/// the derive could not see, for example behind an alias.
#[track_caller]
pub const fn codec(spec: &Spec, is_option: bool) {
    assert!(
        !is_option,
        "this type is an `Option`, but not written as one, so `None` would not be stored as NULL; \
         write `Option<…>` once, around the column's type"
    );
    if let Some(why_unsupported) = spec.shape.why_unsupported {
        Message::new(why_unsupported).fail();
    }
}

/// Checks that the codec's own options conflict neither with each other nor with the item type.
#[track_caller]
pub const fn codec_options(spec: &Spec) {
    if let Some(reason) = spec.shape.why_options_invalid {
        Message::new(reason).fail();
    }
}

const REMOVE_OR_USE_BYTES: &str = "remove it, or use `codec = \"bytes\"`";

/// Refuses `option` on a column with a native type, because the steps after a codec work only on
/// texts and blobs.
#[track_caller]
const fn refuse_native(spec: &Spec, option: &str, fix: &str) {
    if spec.shape.native.is_some() {
        Message::new("this column uses the database's own type, which has no `")
            .text(option)
            .text("`; ")
            .text(fix)
            .fail();
    }
}

/// Checks that the type has items to count, and that some value satisfies `min_items` and
/// `max_items`.
#[track_caller]
pub const fn items(spec: &Spec) {
    assert!(
        spec.is_countable,
        "`min_items` and `max_items` count only the lists, sets and maps of the standard library, and \
         this type is none of them; for another collection, check its length in `validate = …`"
    );
    let min = if let Some(min) = spec.options.min_items { min } else { 0 };
    let max = if let Some(max) = spec.options.max_items { max } else { usize::MAX };
    if min > max {
        Message::new("min_items = ")
            .number(min)
            .text(" is above max_items = ")
            .number(max)
            .text(", so no value is allowed; swap them")
            .fail();
    }
    assert!(max > 0, "max_items = 0 leaves no room for even one item; raise it");
    if let Some(fixed) = spec.shape.fixed_items
        && (fixed < min || fixed > max)
    {
        let (option, limit) = if fixed < min { ("min_items", min) } else { ("max_items", max) };
        Message::new("this type always has ")
            .quantity(fixed, "item")
            .text(", which ")
            .text(option)
            .text(" = ")
            .number(limit)
            .text(" does not allow; remove the limit")
            .fail();
    }
}

/// Checks that the smallest allowed value fits in `max_len`, and that a single item fits.
#[track_caller]
pub const fn max_len(spec: &Spec) {
    let Some(max_len) = spec.options.max_len else { return };
    refuse_native(spec, "max_len", "limit it with `max_items`");
    assert!(
        !matches!(spec.stored(), Kind::Integer),
        "this codec stores an integer, which has no length; remove `max_len`"
    );
    assert!(max_len > 0, "max_len = 0 leaves no room for even one item; raise it");

    let (subject, items, is_min_items) = match (spec.shape.fixed_items, spec.options.min_items) {
        _ if spec.options.compress.is_some() => ("even an empty compressed value", 0, false),
        (Some(items), _) => ("this type", items, false),
        (None, Some(items @ 2..)) => ("min_items = ", items, true),
        (None, _) => ("even one item", 1, false),
    };
    let marker = if let Some(padding) = spec.padding() { padding.marker_len() } else { 0 };
    let needed = min_len(spec, items).saturating_add(marker);
    if needed <= max_len {
        return;
    }
    let extras = match (spec.header_len(), marker) {
        (0, 0) => "",
        (0, _) => " with the padding marker",
        (_, 0) => " with the version header",
        (_, _) => " with the version header and the padding marker",
    };
    let subject = Message::new(subject);
    if is_min_items { subject.number(items) } else { subject }
        .text(if spec.shape.has_exact_len { " needs " } else { " needs at least " })
        .quantity(needed, spec.stored().unit())
        .text(extras)
        .text(", but max_len is ")
        .number(max_len)
        .text("; raise it to ")
        .number(needed)
        .text(" or more")
        .text(if spec.is_countable && spec.shape.fixed_items.is_none() && items == 1 {
            ", or write `max_items` to limit the number of items"
        } else {
            ""
        })
        .fail();
}

const fn min_len(spec: &Spec, items: usize) -> usize {
    match spec.options.compress {
        None => spec.min_len_of(items),
        Some(compression) => compression.min_len.saturating_add(spec.header_len()),
    }
}

/// Checks that the padding character and the alignment suit the kind of value that is padded.
#[track_caller]
pub const fn pad(spec: &Spec) {
    let options = &spec.options;
    match spec.padding() {
        Some(Padding::Fill { fill, align }) => {
            assert!(
                fill != '\0',
                "text cannot be padded with NUL, which PostgreSQL cannot store; use a space"
            );
            assert!(
                fill.is_ascii() || matches!(spec.stored(), Kind::Text),
                "a text in a binary column is padded by the byte; use an ASCII character"
            );
            assert!(
                !matches!((spec.shape.last_character, align), (Some(last), Align::Left) if last == fill),
                "under `counted` or `wrap` a value ends with the separator, so it cannot be padded \
                 with it; use another character"
            );
        }
        None => {}
        Some(_) => assert!(
            options.fill.is_none() && options.align.is_none(),
            "a binary value is padded with zeros on the right; write `pad` alone, with no \
             character and no `align`"
        ),
    }
}

/// Checks that the type has a default for `or_default` to return.
#[track_caller]
pub const fn or_default(spec: &Spec) {
    assert!(spec.has_default, "`or_default` needs this type to implement `Default`; derive it");
}

/// Checks that the column has a codec, and that it has a default to return or items to skip.
#[track_caller]
pub const fn on_error(spec: &Spec) {
    let shape = &spec.shape;
    assert!(
        !shape.name.eq_ignore_ascii_case(Verbatim::NAME),
        "`on_error` forgives what a codec cannot read, and this field has none; add `codec = \"…\"`"
    );
    if let Some(OnError::Default) = spec.options.on_error {
        assert!(
            spec.has_default,
            "`on_error = \"default\"` needs this type to implement `Default`; derive it, or use an \
             `Option`"
        );
        return;
    }
    assert!(
        shape.name.eq_ignore_ascii_case("delimited") && shape.fixed_items.is_none(),
        "`on_error = \"skip\"` is for a list of any length under `codec = \"delimited\"`; use \
         `on_error = \"default\"`"
    );
    assert!(
        shape.item_text.parts == 1,
        "`on_error = \"skip\"` needs items of one part each, because a missing part would shift \
         all later items; use `on_error = \"default\"`"
    );
}

/// Checks that the codec's output is a text that can be stored in a binary column.
#[track_caller]
pub const fn blob(spec: &Spec) {
    refuse_native(spec, "blob", "remove it");
    assert!(
        matches!(spec.encoded, Kind::Text),
        "`blob` puts a codec's text in a binary column, and this codec stores no text; remove `blob`"
    );
}

/// Checks that the codec's output can be compressed.
#[track_caller]
pub const fn compress(spec: &Spec) {
    refuse_native(spec, "compress", REMOVE_OR_USE_BYTES);
    assert!(
        !matches!(spec.encoded, Kind::Integer),
        "this codec stores an integer, which cannot be compressed; remove `compress`"
    );
}

/// Checks that the column is binary, which a version header requires.
#[track_caller]
pub const fn version(spec: &Spec) {
    refuse_native(spec, "version", REMOVE_OR_USE_BYTES);
    assert!(
        matches!(spec.stored(), Kind::Bytes),
        "`version` puts a binary header before the value, but this column is not binary; remove \
         it (`json` upgrades without one), or add `compress = \"gzip\"`"
    );
}

/// Checks that a read can tell old rows from new rows.
#[track_caller]
pub const fn upgrade_from(spec: &Spec) {
    refuse_native(spec, "upgrade_from", "convert the column with `ALTER TABLE`");
    let Some(current) = spec.options.version else {
        assert!(
            !matches!(spec.encoded, Kind::Bytes) && spec.options.compress.is_none(),
            "a binary column needs a `version` to tell old rows from new ones; add `version = 1`"
        );
        assert!(
            spec.shape.recognizer.is_some(),
            "of the text codecs only `json` can tell old rows from new ones; use it, or a binary \
             codec with a `version`"
        );
        return;
    };
    let mut earlier = spec.old;
    while let Some(old) = earlier {
        if let Some(version) = old.options.version
            && version >= current
        {
            #[expect(clippy::as_conversions, reason = "`from` is not `const`")]
            Message::new("`")
                .text(old.owner)
                .text("` is version ")
                .number(version as usize)
                .text(", so this type's version must be higher than that")
                .fail();
        }
        earlier = old.old;
    }
}
