//! The steps that turn a Rust value into a stored value, and back.
//!
//! For example, a column type has `codec = "delimited", max_items = 3, max_len = 8, pad`. Writing
//! `vec![10, 20]` passes through these steps:
//!
//! | step | in this example | result |
//! |---|---|---|
//! | item limits | 2 items are within `max_items` | |
//! | codec | joins the items | `"10;20"` |
//! | compression | skipped, because there is no `compress` | |
//! | version header | skipped, because there is no `version` | |
//! | `max_len` | 5 characters fit in 8 | |
//! | padding | adds 3 spaces | `"10;20   "` |
//!
//! A read undoes the steps in reverse order, but does not check `max_len`. A violated item limit
//! does not stop the other steps of a write, so that one error can report several problems.
//!
//! Only the item limits and the codec need the value's type. They are in [`Pipeline`]. The other
//! steps are in [`Spec`], and are compiled once for all columns. This file builds a pipeline in
//! const context, and `run.rs` runs it.

mod advice;
mod change;
pub mod check;
mod compression;
mod forgiving;
mod freshness;
#[cfg(feature = "gzip")]
mod gzip;
mod limits;
pub mod message;
mod options;
mod padding;
#[cfg(feature = "pco")]
mod pco;
mod run;
mod spec;
mod steps;
mod upgrade;
pub mod validate;
mod version;
#[cfg(feature = "zstd")]
mod zstd;

pub use compression::Compression;
pub use forgiving::{OnError, Reporter};
pub use freshness::ColumnBehavior;
pub use options::{Align, Options};
pub use padding::Padding;
pub use spec::Spec;

use self::validate::Validator;
use crate::Error;
use crate::codec::read_back::{self, Equality};
use crate::codec::{CodecOptions, ColumnCodec, Shape};
use crate::list::Countable;
use crate::stored::{Raw, Stored, Value};

/// A type that contains the `V` that a codec encodes: either `V` itself, or a newtype around `V`.
pub trait Holds<V> {
    /// Returns the value that the codec encodes.
    fn inner(&self) -> &V;
    /// Wraps a value that the codec decoded.
    fn from_inner(value: V) -> Self;
}

impl<T> Holds<T> for T {
    fn inner(&self) -> &T {
        self
    }

    fn from_inner(value: T) -> T {
        value
    }
}

/// Counts the items of a `T`.
pub struct ItemCounter<T> {
    /// The number of items, if the type fixes it.
    pub fixed: Option<usize>,
    /// Whether a read drops repeated items, as a set or a map does.
    pub drops_repeats: bool,
    /// Returns the number of items.
    pub count: fn(&T) -> Option<usize>,
}

impl<T> ItemCounter<T> {
    /// Returns the counter for the collection `V` that `T` holds.
    pub const fn of<V: Countable>() -> Self
    where
        T: Holds<V>,
    {
        Self {
            fixed: V::FIXED,
            drops_repeats: V::DROPS_REPEATS,
            count: |value| value.inner().count(),
        }
    }
}

/// A function that reads a stored value as the `upgrade_from` type, and converts it to `T`.
pub type Upgrade<T> = fn(Raw<'_>) -> Result<T, Error>;

/// A function that decodes a stored value into a slot. It does not return the value, because every
/// function that returns a large array copies the array on the stack.
type Decode<T> = fn(&Spec, Raw<'_>, &mut Option<T>) -> Result<(), Error>;

/// The constant that encodes and decodes one column whose Rust type is `T`.
///
/// The codec's type is erased here. Generated code therefore states its bounds once, in one
/// constant, and a type that does not meet them causes only one compile error.
pub struct Pipeline<T> {
    /// The part of the pipeline that does not depend on `T`.
    pub spec: Spec,
    encode: fn(&Spec, &T) -> Result<Value, Error>,
    decode: Decode<T>,
    count: Option<fn(&T) -> Option<usize>>,
    default: Option<fn() -> T>,
    upgrade: Option<Upgrade<T>>,
    validator: Option<Validator<T>>,
}

impl<T> Clone for Pipeline<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Pipeline<T> {}

/// Encodes a value with the codec `C`. Inlining keeps the result in registers, which halves
/// the time for a small value.
#[inline(always)]
fn encode<T: Holds<V>, V, C: ColumnCodec<V> + Default>(
    spec: &Spec,
    value: &T,
) -> Result<Value, Error> {
    configured_codec::<V, C>(spec).encode_for(value.inner(), spec.target)
}

/// Creates the codec, with the options that the column's attribute sets.
#[inline(always)]
fn configured_codec<V, C: ColumnCodec<V> + Default>(spec: &Spec) -> C {
    let mut codec = C::default();
    codec.configure(spec);
    codec
}

impl<T> Pipeline<T> {
    /// Creates a pipeline that uses the codec `C` to store the `V` inside `T`.
    pub const fn new<V, C>(
        owner: &'static str,
        field: Option<&'static str>,
        options: Options,
    ) -> Self
    where
        T: Holds<V>,
        C: ColumnCodec<V> + Default,
    {
        Self {
            spec: Spec { owner, field, options, ..Spec::new(C::SHAPE, C::Stored::KIND) },
            encode: encode::<T, V, C>,
            decode: |spec, raw, slot| {
                let codec = configured_codec::<V, C>(spec);
                let decoded = match C::Stored::from_raw(&raw) {
                    Some(stored) => codec.decode(stored),
                    None => return decode_other(&codec, spec, raw, slot),
                };
                decoded.map(|value| *slot = Some(T::from_inner(value)))
            },
            ..Self::PLACEHOLDER
        }
    }

    /// Returns a pipeline for the codec `C` whose read-back check compares values with `==`.
    ///
    /// Some codecs decode each value that they encode, to check that nothing is lost. They can use
    /// `V`'s `PartialEq` only through this pipeline. It has no options or names, so use it only as
    /// the argument of [`with_codec_of`](Self::with_codec_of).
    pub const fn comparing<V: PartialEq, C>() -> Self
    where
        T: Holds<V>,
        C: ColumnCodec<V> + Default,
    {
        Self {
            encode: |spec, value| {
                let equality: Equality<V> = Some(V::eq);
                configured_codec::<V, C>(spec).encode_comparing(
                    value.inner(),
                    spec.target,
                    equality,
                )
            },
            ..Self::new::<V, C>("", None, Options::NONE)
        }
    }

    /// Returns a pipeline that adds a read-back check to the text codec `C`.
    ///
    /// Its encode function decodes each text that it writes, and encodes the result again. The
    /// write is refused if decoding fails or the two texts differ, which can happen when a type's
    /// own conversions refuse or change a value. The pipeline has no options or names, so use it
    /// only as the argument of [`with_codec_of`](Self::with_codec_of).
    pub const fn reading_back<C: ColumnCodec<T, Stored = String> + Default>() -> Self {
        Self {
            encode: |spec, value| {
                read_back::encode_checked(&configured_codec::<T, C>(spec), value).map(Value::Text)
            },
            ..Self::new::<T, C>("", None, Options::NONE)
        }
    }

    /// The placeholder for a column whose attribute has a compile error. It prevents further
    /// errors.
    pub const PLACEHOLDER: Self = Self {
        spec: Spec::PLACEHOLDER,
        encode: |_, _| Err(Error::custom("the column's attribute does not compile")),
        decode: |spec, raw, _| Err(spec.wrong_kind(raw)),
        count: None,
        default: None,
        upgrade: None,
        validator: None,
    };

    /// Sets the codec's own options, and the shape that results from them.
    #[must_use]
    pub const fn with_codec_options(
        mut self,
        codec: &'static dyn CodecOptions,
        shape: Shape,
    ) -> Self {
        self.spec.shape = Shape { codec_options: Some(codec), ..shape };
        self
    }

    /// Replaces the encode and decode functions by those of `other`, and keeps everything else.
    /// Does nothing if `other` is `None`.
    ///
    /// The derive passes the result of a probe, for one of two purposes:
    ///
    /// - a fast path, which stores the same output in less time;
    /// - a read-back check, from [`comparing`](Self::comparing) or
    ///   [`reading_back`](Self::reading_back).
    #[must_use]
    pub const fn with_codec_of(self, other: Option<Self>) -> Self {
        match other {
            Some(Self { encode, decode, .. }) => Self { encode, decode, ..self },
            None => self,
        }
    }

    /// Sets the function that counts the items, if `T` is a collection.
    #[must_use]
    pub const fn with_counter(mut self, counter: Option<ItemCounter<T>>) -> Self {
        if let Some(counter) = counter {
            self.count = Some(counter.count);
            self.spec = self.spec.countable(counter.fixed);
            self.spec.drops_repeats = counter.drops_repeats;
        }
        self
    }

    /// Sets the function that returns `T`'s default, if it has one. `or_default` and
    /// `on_error = "default"` need it.
    #[must_use]
    pub const fn with_default(mut self, default: Option<fn() -> T>) -> Self {
        if default.is_some() {
            self.default = default;
            self.spec.has_default = true;
        }
        self
    }

    /// Sets the spec of the `upgrade_from` type, and the function that reads old rows.
    #[must_use]
    pub const fn with_upgrade(mut self, old: &'static Spec, upgrade: Upgrade<T>) -> Self {
        self.spec.old = Some(old);
        self.upgrade = Some(upgrade);
        self
    }

    /// Sets the user's `validate` function.
    #[must_use]
    pub const fn with_validator(self, validator: Validator<T>) -> Self {
        Self { validator: Some(validator), ..self }
    }

    /// Returns this pipeline with another spec, such as a spec with a model field's options.
    #[must_use]
    pub const fn with_spec(self, spec: &Spec) -> Self {
        Self { spec: *spec, ..self }
    }
}

/// Decodes a value that is not of the codec's `Stored` kind, such as a value of a native type.
fn decode_other<V, T: Holds<V>>(
    codec: &impl ColumnCodec<V>,
    spec: &Spec,
    raw: Raw<'_>,
    slot: &mut Option<T>,
) -> Result<(), Error> {
    let decoded = codec.decode_other(raw).ok_or_else(|| spec.wrong_kind(raw))?;
    decoded.map(|value| *slot = Some(T::from_inner(value)))
}
