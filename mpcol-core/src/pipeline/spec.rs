//! [`Spec`], the part of a pipeline that does not depend on the column's Rust type.

use super::{Options, Padding, version};
use crate::Error;
use crate::codec::Shape;
use crate::native::{Native, Target};
use crate::stored::{Content, Kind};

/// The part of a pipeline that does not depend on the column's Rust type.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// The name of the type that declares the column.
    pub owner: &'static str,
    /// The name of the field, if `owner` is a model or a fixed-width record.
    pub field: Option<&'static str>,
    /// The attribute's options.
    pub options: Options,
    /// What the codec declares about its output.
    pub shape: Shape,
    /// The kind of the codec's output, before compression or `blob`.
    pub encoded: Kind,
    /// Whether the value has items to count.
    pub is_countable: bool,
    /// Whether a read drops repeated items, as a set or a map does.
    pub drops_repeats: bool,
    /// Whether the type has a default value for `or_default` and `on_error` to return.
    pub has_default: bool,
    /// The spec of the type that `upgrade_from` names.
    pub old: Option<&'static Spec>,
    /// The database whose byte layouts a write uses.
    pub target: Target,
    /// Whether the `validate` function runs. It does not run on a value that is only searched for.
    pub validates: bool,
    /// Whether `on_error` forgives without logging a warning. A search sets this when it decodes a
    /// value that does not come from a row.
    pub is_quiet: bool,
}

impl Spec {
    pub(super) const PLACEHOLDER: Self = Self::new(Shape::named(""), Kind::Bytes);

    /// Creates a spec with no options and no owner.
    pub const fn new(shape: Shape, encoded: Kind) -> Self {
        Self {
            owner: "",
            field: None,
            options: Options::NONE,
            shape,
            encoded,
            is_countable: false,
            drops_repeats: false,
            has_default: false,
            old: None,
            target: Target::Portable,
            validates: true,
            is_quiet: false,
        }
    }

    /// Marks the value as a collection. `fixed` is its number of items, if the type fixes it.
    #[must_use]
    pub const fn countable(mut self, fixed: Option<usize>) -> Self {
        self.is_countable = true;
        self.shape.fixed_items = fixed;
        if let Some(lengths) = self.shape.collection_lens {
            [self.shape.frame_len, self.shape.item_len, self.shape.separator_len] = lengths;
        }
        self
    }

    /// Returns the kind of value that the column holds, after compression and `blob`.
    pub const fn stored(&self) -> Kind {
        if self.options.compress.is_some() || self.options.blob {
            Kind::Bytes
        } else {
            self.encoded
        }
    }

    /// Returns whether the codec's output is compressed, or has a version header.
    pub(super) const fn is_wrapped(&self) -> bool {
        self.options.compress.is_some() || self.options.version.is_some()
    }

    /// Returns a copy of the spec that writes the byte layouts of `target`.
    #[must_use]
    pub const fn for_target(&self, target: Target) -> Self {
        Self { target, ..*self }
    }

    /// Returns the native type that the column has on `target`, if any.
    #[inline]
    pub const fn native_in(&self, target: Target) -> Option<Native> {
        match self.shape.native {
            Some(native) if native.exists_in(target) => Some(native),
            _ => None,
        }
    }

    /// Returns what the column holds when it has no native type. For example, the output of the
    /// `json` codec is JSON, but is a plain blob once it is compressed.
    pub const fn content(&self) -> Content {
        match self.shape.content {
            Some(content) if !self.is_wrapped() && !self.options.blob => content,
            _ => Content::Plain(self.stored()),
        }
    }

    /// Returns whether the current form or an `upgrade_from` form can be read from a stored value
    /// of this kind.
    #[inline]
    pub const fn reads(&self, kind: Kind) -> bool {
        self.current_form_reads(kind) || matches!(self.old, Some(old) if old.reads(kind))
    }

    /// Returns whether the current form can be read from a stored value of this kind.
    #[inline]
    pub(super) const fn current_form_reads(&self, kind: Kind) -> bool {
        match (kind, self.stored()) {
            (Kind::Bytes, Kind::Bytes)
            | (Kind::Text, Kind::Text)
            | (Kind::Integer, Kind::Integer) => true,
            (Kind::Integer, _) => false,
            // In SQLite, rows that were written before `blob` was added may still be text.
            (Kind::Text, _) if self.options.blob => !self.is_wrapped(),
            _ => self.options.compress.is_none() && self.shape.reads_text_and_blobs,
        }
    }

    /// Returns the length of the version header in bytes, or 0 if the column has no `version`.
    pub const fn header_len(&self) -> usize {
        if self.options.version.is_some() { version::HEADER_LEN } else { 0 }
    }

    /// Returns the minimum length of a value with this many items. The length includes the version
    /// header, and ignores compression and padding.
    pub const fn min_len_of(&self, items: usize) -> usize {
        let items_len = self.shape.item_len.saturating_mul(items);
        let separators = self.shape.separator_len.saturating_mul(items.saturating_sub(1));
        let two_separators = self.shape.separator_len.saturating_mul(2);
        // `wrap` adds a separator at each end. `counted` adds the digits of the count and two
        // separators, as in `2;a;b;`, or one separator for the empty list, `0;`.
        let count_or_wrap_len = match items.checked_ilog10() {
            Some(_) if self.shape.is_wrapped => two_separators,
            _ if !self.shape.has_count_prefix => 0,
            None => self.shape.separator_len.saturating_add(1),
            #[expect(clippy::as_conversions, reason = "`try_from` is not `const`")]
            Some(log) => two_separators.saturating_add(log as usize).saturating_add(1),
        };
        self.shape
            .frame_len
            .saturating_add(self.header_len())
            .saturating_add(items_len)
            .saturating_add(separators)
            .saturating_add(count_or_wrap_len)
    }

    /// Returns the stored length of this many items before padding, if the number of items alone
    /// determines the length.
    pub const fn exact_len_of(&self, items: Option<usize>) -> Option<usize> {
        match items {
            Some(items) if self.shape.has_exact_len && self.options.compress.is_none() => {
                Some(self.min_len_of(items))
            }
            _ => None,
        }
    }

    /// Returns the maximum stored length that the options and the type allow, if there is a
    /// maximum.
    pub const fn max_stored_len(&self) -> Option<usize> {
        match (self.options.max_len, self.shape.fixed_items) {
            (Some(max_len), _) => Some(max_len),
            (None, Some(items)) => self.exact_len_of(Some(items)),
            (None, None) => self.exact_len_of(self.options.max_items),
        }
    }

    /// Returns a lower bound for the length of a stored value.
    pub fn min_stored_len(&self) -> usize {
        let items = self.shape.fixed_items.or(self.options.min_items).unwrap_or_default();
        match (self.options.max_len, self.options.compress) {
            (Some(width), _) if self.options.pad => width,
            (_, Some(compression)) => compression.min_len.saturating_add(self.header_len()),
            _ => self.min_len_of(items),
        }
    }

    /// Returns how the value is padded to `max_len`, or `None` if the column has no `pad`.
    pub const fn padding(&self) -> Option<Padding> {
        if !self.options.pad {
            return None;
        }
        let is_text = matches!(self.encoded, Kind::Text) || self.shape.is_bare_string;
        Some(match self.exact_len_of(self.shape.fixed_items) {
            _ if is_text && !self.is_wrapped() => Padding::text(&self.options),
            Some(size) => Padding::Zeros { size },
            None => Padding::Marked,
        })
    }

    /// Adds the names of the type and the field to an error.
    #[cold]
    pub fn locate(&self, error: Error) -> Error {
        error.in_field(self.owner, self.field)
    }
}
