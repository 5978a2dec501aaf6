//! `item = …`: a list of another crate's type, stored as a list of an element.

mod converted;

use std::marker::PhantomData;

pub use self::converted::{Converted, ItemHolder, LIST, LONE, form};
use super::display::{Cause, Displayed, short_name};
use super::read_back::{self, MaybeEq, is_faithful};
use super::{ColumnCodec, Difference, Shape};
use crate::Error;
use crate::element::Element;
use crate::element::text::Syntax;
use crate::list::most_stored_items;
use crate::native::Target;
use crate::pipeline::{Reporter, Spec};
use crate::stored::{Raw, Stored, Value};

/// A way from a `T` to what is stored for it, and back.
pub trait ItemConversion<T> {
    /// What is stored.
    type Element;

    /// Converts an item.
    fn to_element(item: &T) -> Result<Self::Element, Error>;
    /// Converts back.
    fn to_item(element: Self::Element) -> Result<T, Error>;
}

/// `item = "display"`.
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

/// `item = E`.
pub struct As<E, const SHOWS_CAUSE: bool = true, const HAS_EQ: bool = false>(PhantomData<E>);

/// The conversions that `item = E` needs, as one bound.
#[diagnostic::on_unimplemented(
    message = "`item = {E}` needs `{Self}` to convert to `{E}` and back",
    label = "needs `Clone`, and `From` or `TryFrom` in both directions",
    note = "`item = \"display\"` goes through `Display` and `FromStr` instead"
)]
pub trait Converts<E, const SHOWS_CAUSE: bool>: Sized {
    /// Converts a clone, or tells why not.
    fn there(&self) -> Result<E, String>;
    /// Converts back, or tells why not.
    fn back(element: E) -> Result<Self, String>;
}

#[diagnostic::do_not_recommend]
impl<T, E, const SHOWS_CAUSE: bool> Converts<E, SHOWS_CAUSE> for T
where
    T: Clone + TryInto<E, Error: Cause<SHOWS_CAUSE>>,
    E: TryInto<T, Error: Cause<SHOWS_CAUSE>>,
{
    fn there(&self) -> Result<E, String> {
        self.clone().try_into().map_err(|error| error.describe())
    }

    fn back(element: E) -> Result<Self, String> {
        element.try_into().map_err(|error| error.describe())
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
            item.there().map_err(|cause| {
                Error::lossy(format_args!(
                    "the item does not convert to {}: {cause}; change it, or widen `item`",
                    short_name::<E>()
                ))
            })
        };
        let element = convert()?;
        let text = |element: &E| Syntax::standalone(None).format_item(element);
        let is_kept = T::back(convert()?).is_ok_and(|read| {
            is_faithful(item, &read, T::EQUALITY, || {
                read_back::Stored::alike_if(
                    read.there().is_ok_and(|again| text(&again) == text(&element)),
                )
            })
        });
        if is_kept { Ok(element) } else { Err(changed_by_conversion(short_name::<E>())) }
    }

    fn to_item(element: E) -> Result<T, Error> {
        T::back(element).map_err(|cause| {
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

/// The codec `C` over items that are converted by `V`. `FORM` tells how the value holds them.
pub struct ItemCodec<C, V, const FORM: u8 = LIST>(C, Option<Reporter>, PhantomData<V>);

impl<C: Default, V, const FORM: u8> Default for ItemCodec<C, V, FORM> {
    fn default() -> Self {
        Self(C::default(), None, PhantomData)
    }
}

/// What the codec is given for an `L`.
pub type ConvertedItems<L, V, const FORM: u8> = Converted<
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
        audit: |shape, found| {
            let own_form = in_own_form::<L, C, V, FORM>(found.stored.as_bytes());
            let stored = own_form.as_deref().map_or(found.stored, Raw::Bytes);
            (C::SHAPE.audit)(shape, Difference { stored, ..found })
        },
        keep_unknown: match C::SHAPE.keep_unknown {
            Some(_) => Some(|stored, changed| {
                let own_form = in_own_form::<L, C, V, FORM>(stored);
                C::SHAPE
                    .keep_unknown
                    .map_or(Ok(None), |keep| keep(own_form.as_deref().unwrap_or(stored), changed))
            }),
            None => None,
        },
        ..C::SHAPE
    };

    fn encode(&self, list: &L) -> Result<C::Stored, Error> {
        self.0.encode(&Converted::new(list.to_slots::<V>()?))
    }

    fn decode(&self, stored: &<C::Stored as Stored>::Ref) -> Result<L, Error> {
        let converted = self.0.decode(stored).or_else(|error| {
            let own_form = in_own_form::<L, C, V, FORM>(C::Stored::to_raw(stored).as_bytes());
            own_form.and_then(|bytes| decode_bytes(&bytes, &self.0)).ok_or(error)
        });
        L::from_slots::<V>(converted?.slots, self.1)
    }

    fn encode_for(&self, list: &L, target: Target) -> Result<Value, Error> {
        self.0.encode_for(&Converted::new(list.to_slots::<V>()?), target)
    }

    fn decode_other(&self, raw: Raw<'_>) -> Option<Result<L, Error>> {
        Some(
            self.0
                .decode_other(raw)?
                .and_then(|converted| L::from_slots::<V>(converted.slots, self.1)),
        )
    }

    fn configure(&mut self, spec: &Spec) {
        self.1 = spec.skip_reporter();
        let mut inner = *spec;
        // An item that is skipped at its conversion must not count against the limit.
        inner.options.max_items =
            (spec.options.max_items).map(|max| most_stored_items(max, self.1.is_some()));
        self.0.configure(&inner);
    }
}

/// Adds or removes the brackets around a lone item, if the value can only be read that way.
///
/// A lone item is written as a list of one if its type is an `Element`, and bare otherwise. A cargo
/// feature or a new derive can change which, so each form is also read as the other.
fn in_own_form<L, C, V, const FORM: u8>(stored: &[u8]) -> Option<Vec<u8>>
where
    L: ItemHolder<FORM>,
    V: ItemConversion<L::Item>,
    C: ColumnCodec<ConvertedItems<L, V, FORM>> + Default,
{
    let [open, close] = C::SHAPE.brackets.filter(|_| L::LEN == Some(1))?;
    let other = match FORM {
        LONE if close.is_empty() => stored.strip_prefix(open)?.to_vec(),
        LONE => stored.trim_ascii().strip_prefix(open)?.strip_suffix(close)?.to_vec(),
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
