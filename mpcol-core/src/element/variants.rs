//! Fieldless enums: stored by name as text, and by discriminant as bytes or flags.

use std::fmt::Display;

use super::text::{TextMatch, TextReader, TextWriter};
use super::{PackSink, PackSource, Packable, TextShape};
use crate::Error;
use crate::error::Excerpt;

/// A fieldless enum, as `#[derive(Element)]` describes it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a fieldless enum that derives `mpcol::Element`",
    label = "cannot be a flag",
    note = "`codec = \"flags\"` stores a set of an enum whose discriminants are powers of two"
)]
pub trait Variants: Sized {
    /// The enum's name.
    const NAME: &'static str;
    /// The variants, in the order of their declaration.
    const VARIANTS: &'static [Variant];

    /// Returns the index of this value's entry in `VARIANTS`.
    fn index(&self) -> usize;
    /// Returns the value whose entry in `VARIANTS` is at `index`.
    fn from_index(index: usize) -> Self;
}

#[inline]
#[expect(
    clippy::indexing_slicing,
    reason = "the derive writes the entries and the indices together"
)]
pub(crate) fn variant<E: Variants>(value: &E) -> &'static Variant {
    &E::VARIANTS[value.index()]
}

/// One variant of an enum.
#[derive(Debug)]
pub struct Variant {
    /// The name that is written.
    pub name: &'static str,
    /// Other names that a read accepts.
    pub aliases: &'static [&'static str],
    /// The discriminant.
    pub discriminant: i128,
}

/// Returns the text shape of an enum. `min_chars` is the length of its shortest name in characters,
/// and `max_bytes` is the length of its longest name in bytes.
pub const fn shape(min_chars: usize, max_bytes: usize) -> TextShape {
    TextShape { is_short: max_bytes <= 24, ..TextShape::WORD.with_min_len(min_chars) }
}

/// Writes a variant's name.
pub fn write<E: Variants>(value: &E, writer: &mut TextWriter) -> Result<(), Error> {
    writer.text(variant(value).name)
}

/// Reads a variant's name or alias, in any letter case.
pub fn read<E: Variants>(reader: &mut TextReader<'_>) -> Result<E, Error> {
    reader
        .note_text_match(TextMatch::Names(E::VARIANTS))
        .word(|word| index_of_name(word, E::NAME, E::VARIANTS))
        .map(E::from_index)
}

fn index_of_name(word: &str, owner: &str, variants: &[Variant]) -> Result<usize, Error> {
    let matching = |is_match: fn(&str, &str) -> bool| {
        variants.iter().enumerate().filter_map(move |(index, variant)| {
            let mut names = std::iter::once(&variant.name).chain(variant.aliases);
            names.any(|name| is_match(name, word)).then_some(index)
        })
    };
    if let Some(index) = matching(|name, word| name == word).next() {
        return Ok(index);
    }
    let mut case_insensitive = matching(|name, word| case_fold(name).eq(case_fold(word)));
    let problem = match (case_insensitive.next(), case_insensitive.next()) {
        (Some(index), None) => return Ok(index),
        (Some(_), Some(_)) => "differs only in letter case from several names of",
        (None, _) => "is not a name of",
    };
    let names: Vec<_> = variants.iter().map(|variant| variant.name).collect();
    Err(Error::malformed(format_args!(
        "{} {problem} `{owner}` ({}); add a variant, or `#[element(alias = \"…\")]`",
        Excerpt(word),
        names.join(", "),
    )))
}

/// Folds the letter case of a text, for case-insensitive comparison. It converts to upper case
/// first, so that `ß` matches `SS`, and `σ` matches `ς`.
pub fn case_fold(text: &str) -> impl Iterator<Item = char> {
    text.chars().flat_map(char::to_uppercase).flat_map(char::to_lowercase)
}

/// The `repr` of an enum.
pub trait Repr: Packable + Default + Display + Copy + TryFrom<i128> + TryInto<i128> {}

impl<R: Packable + Default + Display + Copy + TryFrom<i128> + TryInto<i128>> Repr for R {}

/// Packs a variant as its `repr`.
#[inline]
pub fn pack<E: Variants, R: Repr>(value: &E, sink: &mut PackSink<'_>) {
    R::try_from(variant(value).discriminant).unwrap_or_default().pack(sink);
}

/// Unpacks a variant that passed [`check`].
#[inline]
pub fn unpack<E: Variants, R: Repr>(source: &mut PackSource<'_>) -> E {
    E::from_index(index_of_discriminant::<E>(R::unpack(source)).unwrap_or_default())
}

/// Checks that some variant has the stored discriminant.
#[inline]
pub fn check<E: Variants, R: Repr>(source: &mut PackSource<'_>) -> Result<(), Error> {
    let repr = R::unpack(source);
    index_of_discriminant::<E>(repr).map(drop).ok_or_else(|| {
        Error::malformed(format_args!("no variant of `{}` is {repr}; add one", E::NAME))
    })
}

#[inline]
pub(crate) fn index_of_discriminant<E: Variants>(repr: impl TryInto<i128>) -> Option<usize> {
    let discriminant = repr.try_into().ok()?;
    E::VARIANTS.iter().position(|variant| variant.discriminant == discriminant)
}

/// Expands to the contents of a `Packable` impl for an enum with this `repr`.
#[doc(hidden)]
#[macro_export]
macro_rules! by_repr {
    ($repr:ty) => {
        const SIZE: ::core::primitive::usize = <$repr as $crate::element::Packable>::SIZE;
        const HAS_INVALID_BITS: ::core::primitive::bool = true;

        fn lanes(__lanes: &mut ::std::vec::Vec<$crate::element::Lane>) {
            <$repr as $crate::element::Packable>::lanes(__lanes);
        }

        #[inline]
        fn pack(&self, __sink: &mut $crate::element::PackSink<'_>) {
            $crate::element::variants::pack::<Self, $repr>(self, __sink);
        }

        #[inline]
        fn unpack(__source: &mut $crate::element::PackSource<'_>) -> Self {
            $crate::element::variants::unpack::<Self, $repr>(__source)
        }

        #[inline]
        fn check(
            __source: &mut $crate::element::PackSource<'_>,
        ) -> ::core::result::Result<(), $crate::Error> {
            $crate::element::variants::check::<Self, $repr>(__source)
        }
    };
}
