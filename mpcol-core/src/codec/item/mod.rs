//! `item = …`: a list of another crate's type, stored as a list of an element.

mod converted;

use std::marker::PhantomData;

pub use self::converted::{Converted, Foreign, LIST, form};
use super::display::{Cause, Displayed, short_name};
use super::{ColumnCodec, Shape};
use crate::Error;
use crate::native::Target;
use crate::stored::{Raw, Stored, Value};

/// A way from a `T` to what is stored for it, and back.
pub trait Via<T> {
    /// What is stored.
    type Element;

    /// Converts an item.
    fn to_element(item: &T) -> Result<Self::Element, Error>;
    /// Converts back.
    fn to_item(element: Self::Element) -> Result<T, Error>;
}

/// `item = "display"`.
pub struct AsText<const SHOWS_CAUSE: bool = true>;

impl<T: Displayed<SHOWS_CAUSE>, const SHOWS_CAUSE: bool> Via<T> for AsText<SHOWS_CAUSE> {
    type Element = String;

    fn to_element(item: &T) -> Result<String, Error> {
        item.to_text()
    }

    fn to_item(text: String) -> Result<T, Error> {
        T::from_text(&text)
    }
}

/// `item = E`.
pub struct As<E, const SHOWS_CAUSE: bool = true>(PhantomData<E>);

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

impl<T: Converts<E, SHOWS_CAUSE>, E, const SHOWS_CAUSE: bool> Via<T> for As<E, SHOWS_CAUSE> {
    type Element = E;

    fn to_element(item: &T) -> Result<E, Error> {
        item.there().map_err(|cause| {
            Error::lossy(format_args!(
                "the item does not convert to {}: {cause}; change it, or widen `item`",
                short_name::<E>()
            ))
        })
    }

    fn to_item(element: E) -> Result<T, Error> {
        T::back(element).map_err(|cause| {
            Error::malformed(format_args!("the item is not a valid {}: {cause}", short_name::<T>()))
        })
    }
}

/// The codec `C` over items that are converted by `V`. `FORM` tells how the value holds them.
pub struct ItemCodec<C, V, const FORM: u8 = LIST>(C, PhantomData<V>);

impl<C: Default, V, const FORM: u8> Default for ItemCodec<C, V, FORM> {
    fn default() -> Self {
        Self(C::default(), PhantomData)
    }
}

/// What the codec is given for an `L`.
pub type Given<L, V, const FORM: u8> =
    Converted<L, <L as Foreign<FORM>>::Slot<<V as Via<<L as Foreign<FORM>>::Item>>::Element>, FORM>;

impl<L, C, V, const FORM: u8> ColumnCodec<L> for ItemCodec<C, V, FORM>
where
    L: Foreign<FORM>,
    V: Via<L::Item>,
    C: ColumnCodec<Given<L, V, FORM>>,
{
    type Stored = C::Stored;
    const SHAPE: Shape = Shape { is_set: || L::IS_SET, ..C::SHAPE };

    fn encode(&self, list: &L) -> Result<C::Stored, Error> {
        self.0.encode(&Converted::new(list.to_slots::<V>()?))
    }

    fn decode(&self, stored: &<C::Stored as Stored>::Ref) -> Result<L, Error> {
        L::from_slots::<V>(self.0.decode(stored)?.slots)
    }

    fn encode_for(&self, list: &L, target: Target) -> Result<Value, Error> {
        self.0.encode_for(&Converted::new(list.to_slots::<V>()?), target)
    }

    fn decode_other(&self, raw: Raw<'_>) -> Option<Result<L, Error>> {
        Some(self.0.decode_other(raw)?.and_then(|converted| L::from_slots::<V>(converted.slots)))
    }

    fn configure(&mut self, shape: &Shape, max_items: Option<usize>) {
        self.0.configure(shape, max_items);
    }
}
