//! All that is known of a column without its Rust type.

use super::{Options, Padding, version};
use crate::Error;
use crate::codec::Shape;
use crate::native::{Native, Target};
use crate::stored::{Content, Kind};

/// All that is known of a column without its Rust type.
#[derive(Clone, Copy, Debug)]
pub struct Spec {
    /// The name of the type that declares the column.
    pub owner: &'static str,
    /// The name of the field, if the type is a row.
    pub field: Option<&'static str>,
    /// The attribute's options.
    pub options: Options,
    /// What is known of the codec's output.
    pub shape: Shape,
    /// What the codec gives, before any compression.
    pub encoded: Kind,
    /// Whether the value has items to count.
    pub is_countable: bool,
    /// Whether a read drops repeated items, as a set or a map does.
    pub drops_repeats: bool,
    /// Whether `or_default` has a default to give.
    pub has_default: bool,
    /// The form that `upgrade_from` names.
    pub old: Option<&'static Spec>,
    /// Whose layouts a write gives.
    pub target: Target,
    /// Whether the `validate` function runs. It does not for a value that is only searched for.
    pub validates: bool,
    /// Whether `on_error` forgives without a warning, for a value that no row has given.
    pub is_quiet: bool,
}

impl Spec {
    pub(super) const UNDECLARED: Self = Self::new(Shape::named(""), Kind::Bytes);

    /// A column with no options and no owner.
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

    /// Notes that the value is a collection, of a fixed number of items or of any.
    #[must_use]
    pub const fn countable(mut self, fixed: Option<usize>) -> Self {
        self.is_countable = true;
        self.shape.fixed_items = fixed;
        if let Some(lengths) = self.shape.collection_lens {
            [self.shape.frame_len, self.shape.item_len, self.shape.separator_len] = lengths;
        }
        self
    }

    /// What the column holds.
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

    /// The same column, written for this target.
    #[must_use]
    pub const fn for_target(&self, target: Target) -> Self {
        Self { target, ..*self }
    }

    /// The type of its own that a target gives the column, if it has one.
    #[inline]
    pub const fn native_in(&self, target: Target) -> Option<Native> {
        match self.shape.native {
            Some(native) if native.exists_in(target) => Some(native),
            _ => None,
        }
    }

    /// What a database can take the portable form for.
    pub const fn content(&self) -> Content {
        match self.shape.content {
            Some(content) if !self.is_wrapped() && !self.options.blob => content,
            _ => Content::Plain(self.stored()),
        }
    }

    /// Whether a column of this kind can hold the value, in its present form or an earlier one.
    #[inline]
    pub const fn reads(&self, kind: Kind) -> bool {
        self.reads_as_it_is(kind) || matches!(self.old, Some(old) if old.reads(kind))
    }

    #[inline]
    pub(super) const fn reads_as_it_is(&self, kind: Kind) -> bool {
        match (kind, self.stored()) {
            (Kind::Bytes, Kind::Bytes)
            | (Kind::Text, Kind::Text)
            | (Kind::Integer, Kind::Integer) => true,
            (Kind::Integer, _) => false,
            // SQLite may hold rows from before `blob` as text.
            (Kind::Text, _) if self.options.blob => !self.is_wrapped(),
            _ => self.options.compress.is_none() && self.shape.reads_text_and_blobs,
        }
    }

    /// The number of bytes that `version` puts in front.
    pub const fn header_len(&self) -> usize {
        if self.options.version.is_some() { version::HEADER_LEN } else { 0 }
    }

    /// The least length of so many items with their header, before compression and padding.
    pub const fn len_of(&self, items: usize) -> usize {
        let values = self.shape.item_len.saturating_mul(items);
        let gaps = self.shape.separator_len.saturating_mul(items.saturating_sub(1));
        let ends = self.shape.separator_len.saturating_mul(2);
        let count = match items.checked_ilog10() {
            Some(_) if self.shape.is_wrapped => ends,
            _ if !self.shape.has_count_prefix => 0,
            None => self.shape.separator_len.saturating_add(1),
            #[expect(clippy::as_conversions, reason = "`try_from` is not `const`")]
            Some(log) => ends.saturating_add(log as usize).saturating_add(1),
        };
        self.shape
            .frame_len
            .saturating_add(self.header_len())
            .saturating_add(values)
            .saturating_add(gaps)
            .saturating_add(count)
    }

    /// The stored length of so many items before padding, if their number alone settles it.
    pub const fn exact_len_of(&self, items: Option<usize>) -> Option<usize> {
        match items {
            Some(items) if self.shape.is_exact && self.options.compress.is_none() => {
                Some(self.len_of(items))
            }
            _ => None,
        }
    }

    /// The greatest stored length that the options and the type allow, if there is one.
    pub const fn longest(&self) -> Option<usize> {
        match (self.options.max_len, self.shape.fixed_items) {
            (Some(max_len), _) => Some(max_len),
            (None, Some(items)) => self.exact_len_of(Some(items)),
            (None, None) => self.exact_len_of(self.options.max_items),
        }
    }

    /// A length that no stored value is under.
    pub fn shortest(&self) -> usize {
        let items = self.shape.fixed_items.or(self.options.min_items).unwrap_or_default();
        match (self.options.max_len, self.options.compress) {
            (Some(width), _) if self.options.pad => width,
            (_, Some(compression)) => compression.least_len.saturating_add(self.header_len()),
            _ => self.len_of(items),
        }
    }

    /// How the value is brought up to `max_len`, if it is.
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

    /// Names the type and the field in an error.
    #[cold]
    pub fn locate(&self, error: Error) -> Error {
        error.in_field(self.owner, self.field)
    }
}
