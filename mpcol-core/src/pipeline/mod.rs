//! The way from a value to a column, and back.
//!
//! A write passes through *item limits → codec → compression → version header → `max_len` →
//! padding*, and a read through the same steps backwards. Only the first two need the value's type.
//! They are in [`Pipeline`]; the rest are in [`Spec`], and are compiled once for all columns.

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

use self::steps::Form;
use self::validate::Validator;
use crate::Error;
use crate::codec::read_back::{self, Equality};
use crate::codec::{CodecOptions, ColumnCodec, Shape};
use crate::list::Countable;
use crate::stored::{Raw, Stored, Value};

/// A type whose stored value is a `V`: any type itself, or a newtype around one.
pub trait Holds<V> {
    /// The stored value.
    fn inner(&self) -> &V;
    /// The type around a stored value.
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
pub struct Counter<T> {
    /// The number of items, if the type fixes it.
    pub fixed: Option<usize>,
    /// Whether a read drops repeated items, as a set or a map does.
    pub drops_repeats: bool,
    /// Gives the number of items.
    pub count: fn(&T) -> Option<usize>,
}

impl<T> Counter<T> {
    /// Counts the items of the collection that `T` holds.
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

/// Reads a row that is in an earlier form.
pub type Upgrade<T> = fn(Raw<'_>) -> Result<T, Error>;

/// Reads into a slot, since each function that returned a large array would copy it on the stack.
type Decode<T> = fn(&Spec, Raw<'_>, &mut Option<T>) -> Result<(), Error>;

/// How a `T` is stored.
///
/// The codec's type is erased here, so that generated code states its bounds once, in one constant,
/// and a type that fails them gives one compile error.
pub struct Pipeline<T> {
    /// All that does not depend on `T`.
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

#[inline(always)]
fn configured<V, C: ColumnCodec<V> + Default>(spec: &Spec) -> C {
    let mut codec = C::default();
    codec.configure(spec);
    codec
}

impl<T> Pipeline<T> {
    /// Stores the `V` that `T` holds with the codec `C`.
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
            encode: |spec, value| configured::<V, C>(spec).encode_for(value.inner(), spec.target),
            decode: |spec, raw, slot| {
                let codec = configured::<V, C>(spec);
                let decoded = match C::Stored::from_raw(&raw) {
                    Some(stored) => codec.decode(stored),
                    None => return decode_other(&codec, spec, raw, slot),
                };
                decoded.map(|value| *slot = Some(T::from_inner(value)))
            },
            ..Self::UNDECLARED
        }
    }

    /// The same codec, which compares with `==` what it reads back. It is for [`with_codec_of`](Self::with_codec_of).
    pub const fn comparing<V: PartialEq, C>() -> Self
    where
        T: Holds<V>,
        C: ColumnCodec<V> + Default,
    {
        Self {
            encode: |spec, value| {
                let equality: Equality<V> = Some(V::eq);
                configured::<V, C>(spec).encode_comparing(value.inner(), spec.target, equality)
            },
            ..Self::new::<V, C>("", None, Options::NONE)
        }
    }

    /// The same codec, which reads back each text that it writes. It is for a type whose own
    /// conversions may refuse or change a value, and for [`with_codec_of`](Self::with_codec_of).
    pub const fn reading_back<C: ColumnCodec<T, Stored = String> + Default>() -> Self {
        Self {
            encode: |spec, value| {
                read_back::encode_checked(&configured::<T, C>(spec), value).map(Value::Text)
            },
            ..Self::new::<T, C>("", None, Options::NONE)
        }
    }

    /// Stands in for a column whose attribute has a compile error, so that no more errors follow.
    pub const UNDECLARED: Self = Self {
        spec: Spec::UNDECLARED,
        encode: |_, _| Err(Error::custom("the column's attribute does not compile")),
        decode: |spec, raw, _| Err(spec.wrong_kind(raw)),
        count: None,
        default: None,
        upgrade: None,
        validator: None,
    };

    /// Sets the codec's own options, and the shape that they give.
    #[must_use]
    pub const fn configured(mut self, codec: &'static dyn CodecOptions, shape: Shape) -> Self {
        self.spec.shape = Shape { settings: Some(codec), ..shape };
        self
    }

    /// Takes the codec of another pipeline, if there is one, which gives the same in less time.
    #[must_use]
    pub const fn with_codec_of(self, by: Option<Self>) -> Self {
        match by {
            Some(Self { encode, decode, .. }) => Self { encode, decode, ..self },
            None => self,
        }
    }

    /// Sets what counts the items, if there are any.
    #[must_use]
    pub const fn counted(mut self, counter: Option<Counter<T>>) -> Self {
        if let Some(counter) = counter {
            self.count = Some(counter.count);
            self.spec = self.spec.countable(counter.fixed);
            self.spec.drops_repeats = counter.drops_repeats;
        }
        self
    }

    /// Sets what a blank column reads as, if the type has a default.
    #[must_use]
    pub const fn with_default(mut self, default: Option<fn() -> T>) -> Self {
        if default.is_some() {
            (self.default, self.spec.has_default) = (default, true);
        }
        self
    }

    /// Sets the earlier form, and what reads it.
    #[must_use]
    pub const fn with_upgrade(mut self, old: &'static Spec, upgrade: Upgrade<T>) -> Self {
        self.spec.old = Some(old);
        self.upgrade = Some(upgrade);
        self
    }

    /// Sets the user's own rule.
    #[must_use]
    pub const fn validated(self, validator: Validator<T>) -> Self {
        Self { validator: Some(validator), ..self }
    }

    /// The same codec under a model field's options.
    #[must_use]
    pub const fn with_spec(self, spec: &Spec) -> Self {
        Self { spec: *spec, ..self }
    }

    #[inline(always)]
    fn count(&self, value: &T) -> Option<usize> {
        self.count?(value)
    }

    #[inline(always)]
    fn encode(&self, value: &T) -> Result<Value, Error> {
        (self.encode)(&self.spec, value)
    }

    #[inline]
    fn decode(&self, encoded: Raw<'_>, slot: &mut Option<T>) -> Result<(), Error> {
        self.spec.check_items_before_decoding(encoded)?;
        (self.decode)(&self.spec, encoded, slot)
    }

    /// The value as it goes to the database. It is inlined with its steps, so that the compiler drops
    /// those that a column's constant options leave out.
    #[inline(always)]
    pub fn write(&self, value: &T) -> Result<Value, Error> {
        self.write_or(value, self.default)
    }

    /// The same, for a column that may be NULL.
    pub fn write_option(&self, value: Option<&T>) -> Result<Value, Error> {
        value.map_or(Ok(Value::Null), |value| self.write_or(value, None))
    }

    /// `default` is the value that a blank column reads as, unless that is `None`.
    #[inline(always)]
    fn write_or(&self, value: &T, default: Option<fn() -> T>) -> Result<Value, Error> {
        let stored = match self.encode(value) {
            Ok(encoded)
                if self.spec.comes_out_blank(&encoded) && !self.is_default(default, &encoded) =>
            {
                Err(Error::lossy(
                    "the value is stored as empty text or as a null, which `or_default` reads as \
                     the default; change the value, or remove `or_default`",
                ))
            }
            Ok(encoded) => self.spec.apply_steps(encoded),
            Err(error) => Err(error),
        };
        self.spec.validated(
            self.validator,
            value,
            self.spec.within_item_limits(self.count(value), stored),
        )
    }

    /// Whether the default is stored as this is.
    fn is_default(&self, default: Option<fn() -> T>, encoded: &Value) -> bool {
        let Some(default) = default else { return false };
        let own = self.encode(&default());
        own.is_ok_and(|own| self.spec.trimmed(own.as_raw()) == self.spec.trimmed(encoded.as_raw()))
    }

    /// The value that a column holds.
    #[inline]
    pub fn read(&self, raw: Raw<'_>) -> Result<T, Error> {
        let mut slot = None;
        match self.read_into(raw, &mut slot) {
            Err(error) if !(error.is_null() && self.spec.options.or_default) => {
                return self.read_instead(error);
            }
            _ => {}
        }
        slot.map_or_else(|| self.read_blank(), Ok)
    }

    fn read_blank(&self) -> Result<T, Error> {
        match self.default {
            Some(default) if self.spec.options.or_default => Ok(default()),
            _ => self.read_instead(self.spec.unexpected_null()),
        }
    }

    /// Returns the default if `on_error` forgives the error.
    #[cold]
    fn read_instead(&self, error: Error) -> Result<T, Error> {
        let Some(default) = self.default else { return Err(error) };
        self.spec.forgive(error).map(|()| default())
    }

    /// The same, for a column that may be NULL.
    pub fn read_option(&self, raw: Raw<'_>) -> Result<Option<T>, Error> {
        let mut slot = None;
        match self.read_into(raw, &mut slot) {
            Err(error) if !error.is_null() => self.spec.forgive(error).map(|()| None),
            _ => Ok(slot),
        }
    }

    /// Leaves the slot empty if the column is NULL, or blank under `or_default`.
    #[inline]
    fn read_into(&self, raw: Raw<'_>, slot: &mut Option<T>) -> Result<(), Error> {
        let spec = &self.spec;
        let read = if spec.is_codec_alone() && raw.kind() == Some(spec.encoded) {
            self.decode(raw, slot).map_err(|error| spec.explain(raw, error))
        } else {
            spec.read(raw, &mut |form, raw| match (form, self.upgrade) {
                (Form::Old, Some(upgrade)) => upgrade_into(upgrade, raw, slot),
                _ => self.decode(raw, slot),
            })
        };
        match slot {
            Some(value) => spec.validated(
                self.validator,
                value,
                spec.within_item_limits(self.count(value), read),
            ),
            None => spec.within_item_limits(None, read),
        }
    }
}

fn upgrade_into<T>(upgrade: Upgrade<T>, raw: Raw<'_>, slot: &mut Option<T>) -> Result<(), Error> {
    upgrade(raw).map(|value| *slot = Some(value))
}

fn decode_other<V, T: Holds<V>>(
    codec: &impl ColumnCodec<V>,
    spec: &Spec,
    raw: Raw<'_>,
    slot: &mut Option<T>,
) -> Result<(), Error> {
    let decoded = codec.decode_other(raw).ok_or_else(|| spec.wrong_kind(raw))?;
    decoded.map(|value| *slot = Some(T::from_inner(value)))
}
