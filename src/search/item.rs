//! Searches under `item = …`, which are those of the element that the item stands for.

use mpcol_core::codec::Shape;
use mpcol_core::codec::item::{Foreign, Given, ItemCodec, Via};

use super::ability::{Comparable, Counts, Lists, Needle, StandsFor};
use crate::Error;

impl<L: Foreign<FORM>, C, V: Via<L::Item>, const FORM: u8> Comparable<L> for ItemCodec<C, V, FORM>
where
    C: Comparable<Given<L, V, FORM>>,
{
    const IS_CANONICAL: bool = C::IS_CANONICAL;
}

impl<L: Foreign<FORM>, C, V: Via<L::Item>, const FORM: u8> Counts<L> for ItemCodec<C, V, FORM> where
    C: Counts<Given<L, V, FORM>>
{
}

impl<L: Foreign<FORM>, C, V: Via<L::Item>, Q, const FORM: u8> Lists<L, Q> for ItemCodec<C, V, FORM>
where
    C: Lists<Given<L, V, FORM>, V::Element>,
    Q: StandsFor<L::Item> + ?Sized,
{
    fn needle(shape: &Shape, item: &Q) -> Result<Needle, Error> {
        C::needle(shape, &item.with_item(V::to_element)?)
    }
}
