//! `item = …`: a list of another crate's type, stored as a list of an element.

mod converted;

use std::marker::PhantomData;

pub use self::converted::{ConvertedList, ItemHolder, LIST, SINGLE, form};
use super::display::{Cause, Displayed, short_name};
use super::read_back::{MaybeEq, StoredForms, is_faithful};
use super::{ColumnCodec, Difference, Shape};
use crate::Error;
use crate::element::Element;
use crate::element::text::Syntax;
use crate::list::max_stored_items;
use crate::native::Target;
use crate::pipeline::{Reporter, Spec};
use crate::stored::{Raw, Stored, Value};

/// Converts an item of type `T` to the element that is stored for it, and back.
pub trait ItemConversion<T> {
    /// The type that is stored.
    type Element;

    /// Converts an item to its element.
    fn to_element(item: &T) -> Result<Self::Element, Error>;
    /// Converts an element back to an item.
    fn to_item(element: Self::Element) -> Result<T, Error>;
}

/// The conversion for `item = "display"`, through `Display` and `FromStr`.
pub struct AsText<const SHOWS_CAUSE: bool = true, const HAS_EQ: bool = false>;

impl<T: Displayed<SHOWS_CAUSE> + MaybeEq<HAS_EQ>, const SHOWS_CAUSE: bool, const HAS_EQ: bool>
    ItemConversion<T> for AsText<SHOWS_CAUSE, HAS_EQ>
{
    type Element = String;

    fn to_element(item: &T) -> Result<String, Error> {
        item.to_text(T::EQUALITY)
    }

    fn to_item(text: String) -> Result<T, Error> {
        T::from_text(&text)
    }
}

/// The conversion for `item = E`, through `TryFrom` in both directions.
pub struct As<E, const SHOWS_CAUSE: bool = true, const HAS_EQ: bool = false>(PhantomData<E>);

/// The conversions that `item = E` needs, as one bound.
#[diagnostic::on_unimplemented(
    message = "`item = {E}` needs `{Self}` to convert to `{E}` and back",
    label = "needs `Clone`, and `From` or `TryFrom` in both directions",
    note = "`item = \"display\"` goes through `Display` and `FromStr` instead"
)]
pub trait Converts<E, const SHOWS_CAUSE: bool>: Sized {
    /// Converts a clone of the item. The error describes why the conversion failed.
    fn convert(&self) -> Result<E, String>;
    /// Converts an element back. The error describes why the conversion failed.
    fn convert_back(element: E) -> Result<Self, String>;
}

#[diagnostic::do_not_recommend]
impl<T, E, const SHOWS_CAUSE: bool> Converts<E, SHOWS_CAUSE> for T
where
    T: Clone + TryInto<E, Error: Cause<SHOWS_CAUSE>>,
    E: TryInto<T, Error: Cause<SHOWS_CAUSE>>,
{
    fn convert(&self) -> Result<E, String> {
        self.clone().try_into().map_err(|error| error.error_message())
    }

    fn convert_back(element: E) -> Result<Self, String> {
        element.try_into().map_err(|error| error.error_message())
    }
}

impl<T, E, const SHOWS_CAUSE: bool, const HAS_EQ: bool> ItemConversion<T>
    for As<E, SHOWS_CAUSE, HAS_EQ>
where
    T: Converts<E, SHOWS_CAUSE> + MaybeEq<HAS_EQ>,
    E: Element,
{
    type Element = E;

    fn to_element(item: &T) -> Result<E, Error> {
        let convert = || {
            item.convert().map_err(|cause| {
                Error::lossy(format_args!(
                    "the item does not convert to {}: {cause}; change it, or widen `item`",
                    short_name::<E>()
                ))
            })
        };
        let element = convert()?;
        let text = |element: &E| Syntax::standalone(None).format_item(element);
        let reads_back = T::convert_back(convert()?).is_ok_and(|read| {
            is_faithful(item, &read, T::EQUALITY, || {
                StoredForms::alike_if(
                    read.convert().is_ok_and(|again| text(&again) == text(&element)),
                )
            })
        });
        if reads_back { Ok(element) } else { Err(changed_by_conversion(short_name::<E>())) }
    }

    fn to_item(element: E) -> Result<T, Error> {
        T::convert_back(element).map_err(|cause| {
            Error::malformed(format_args!("the item is not a valid {}: {cause}", short_name::<T>()))
        })
    }
}

#[cold]
fn changed_by_conversion(element: &str) -> Error {
    Error::lossy(format_args!(
        "the item would not read back equal after its conversion to {element}; change it, or name \
         a type in `item` that holds all of it"
    ))
}

/// A codec that converts each item with `V`, and stores the results with the codec `C`. `FORM` says
/// how the value holds its items.
pub struct ItemCodec<C, V, const FORM: u8 = LIST> {
    codec: C,
    skip_reporter: Option<Reporter>,
    conversion: PhantomData<V>,
}

impl<C: Default, V, const FORM: u8> Default for ItemCodec<C, V, FORM> {
    fn default() -> Self {
        Self { codec: C::default(), skip_reporter: None, conversion: PhantomData }
    }
}

/// The list that the inner codec receives for an `L`.
pub type ConvertedItems<L, V, const FORM: u8> = ConvertedList<
    L,
    <L as ItemHolder<FORM>>::Slot<<V as ItemConversion<<L as ItemHolder<FORM>>::Item>>::Element>,
    FORM,
>;

impl<L, C, V, const FORM: u8> ColumnCodec<L> for ItemCodec<C, V, FORM>
where
    L: ItemHolder<FORM>,
    V: ItemConversion<L::Item>,
    C: ColumnCodec<ConvertedItems<L, V, FORM>> + Default,
{
    type Stored = C::Stored;
    const SHAPE: Shape = Shape {
        is_set: || L::IS_SET,
        audit: |shape, difference| {
            let adjusted = with_expected_brackets::<L, C, V, FORM>(difference.stored.as_bytes());
            let stored = adjusted.as_deref().map_or(difference.stored, Raw::Bytes);
            (C::SHAPE.audit)(shape, Difference { stored, ..difference })
        },
        keep_unknown: match C::SHAPE.keep_unknown {
            Some(_) => Some(|stored, changed| {
                let adjusted = with_expected_brackets::<L, C, V, FORM>(stored);
                C::SHAPE
                    .keep_unknown
                    .map_or(Ok(None), |keep| keep(adjusted.as_deref().unwrap_or(stored), changed))
            }),
            None => None,
        },
        ..C::SHAPE
    };

    fn encode(&self, list: &L) -> Result<C::Stored, Error> {
        self.codec.encode(&ConvertedList::new(list.to_slots::<V>()?))
    }

    fn decode(&self, stored: &<C::Stored as Stored>::Ref) -> Result<L, Error> {
        let converted = self.codec.decode(stored).or_else(|error| {
            let adjusted =
                with_expected_brackets::<L, C, V, FORM>(C::Stored::to_raw(stored).as_bytes());
            adjusted.and_then(|bytes| decode_bytes(&bytes, &self.codec)).ok_or(error)
        });
        L::from_slots::<V>(converted?.slots, self.skip_reporter)
    }

    fn encode_for(&self, list: &L, target: Target) -> Result<Value, Error> {
        self.codec.encode_for(&ConvertedList::new(list.to_slots::<V>()?), target)
    }

    fn decode_other(&self, raw: Raw<'_>) -> Option<Result<L, Error>> {
        Some(
            self.codec
                .decode_other(raw)?
                .and_then(|converted| L::from_slots::<V>(converted.slots, self.skip_reporter)),
        )
    }

    fn configure(&mut self, spec: &Spec) {
        self.skip_reporter = spec.skip_reporter();
        let mut inner_spec = *spec;
        // An item that is skipped at its conversion must not count against the limit.
        inner_spec.options.max_items =
            (spec.options.max_items).map(|max| max_stored_items(max, self.skip_reporter.is_some()));
        self.codec.configure(&inner_spec);
    }
}

/// Returns the stored value with the brackets around its single item added or removed, if it can
/// only be read that way.
///
/// A single item is written as a list of one item if its type is an `Element`, and without a list
/// otherwise. A cargo feature or a new derive can change which applies, so both forms must be read.
fn with_expected_brackets<L, C, V, const FORM: u8>(stored: &[u8]) -> Option<Vec<u8>>
where
    L: ItemHolder<FORM>,
    V: ItemConversion<L::Item>,
    C: ColumnCodec<ConvertedItems<L, V, FORM>> + Default,
{
    let [open, close] = C::SHAPE.brackets.filter(|_| L::LEN == Some(1))?;
    let other = match FORM {
        SINGLE if close.is_empty() => stored.strip_prefix(open)?.to_vec(),
        SINGLE => stored.trim_ascii().strip_prefix(open)?.strip_suffix(close)?.to_vec(),
        LIST => [open, stored, close].concat(),
        _ => return None,
    };
    let reads =
        |bytes| decode_bytes::<ConvertedItems<L, V, FORM>, C>(bytes, &C::default()).is_some();
    (!reads(stored) && reads(&other)).then_some(other)
}

fn decode_bytes<T, C: ColumnCodec<T>>(bytes: &[u8], codec: &C) -> Option<T> {
    let raw = Raw::Bytes(bytes).reinterpret_as(C::Stored::KIND).ok()?;
    codec.decode(C::Stored::from_raw(&raw)?).ok()
}
