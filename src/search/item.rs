//! Searches under `item = …`. Each item is converted to its element, and the inner codec searches
//! for that element.

use mpcol_core::codec::Shape;
use mpcol_core::codec::item::{ConvertedItems, ItemCodec, ItemConversion, ItemHolder};

use super::ability::{Comparable, Contains, CountsItems, HasFormat, StandsFor};
use super::column::SearchColumn;
use super::format::{Needle, SearchFormat};
use crate::Error;
use crate::sql::Sql;

impl<C: HasFormat, V, const FORM: u8> HasFormat for ItemCodec<C, V, FORM> {
    fn format(column: &SearchColumn<'_>) -> &'static dyn SearchFormat {
        C::format(column)
    }
}

impl<L: ItemHolder<FORM>, C, V: ItemConversion<L::Item>, const FORM: u8> Comparable<L>
    for ItemCodec<C, V, FORM>
where
    C: Comparable<ConvertedItems<L, V, FORM>>,
{
    const IS_CANONICAL: bool = C::IS_CANONICAL;
}

impl<L: ItemHolder<FORM>, C, V: ItemConversion<L::Item>, const FORM: u8> CountsItems<L>
    for ItemCodec<C, V, FORM>
where
    C: CountsItems<ConvertedItems<L, V, FORM>>,
{
    fn count_sql(column: &SearchColumn<'_>) -> Sql {
        C::count_sql(column)
    }
}

impl<L: ItemHolder<FORM>, C, V: ItemConversion<L::Item>, Q, const FORM: u8> Contains<L, Q>
    for ItemCodec<C, V, FORM>
where
    C: Contains<ConvertedItems<L, V, FORM>, V::Element>,
    Q: StandsFor<L::Item> + ?Sized,
{
    fn needle(shape: &Shape, item: &Q) -> Result<Needle, Error> {
        C::needle(shape, &item.with_item(V::to_element)?)
    }

    fn contains_sql(column: &SearchColumn<'_>, needles: &[&Needle], needs_all: bool) -> Sql {
        C::contains_sql(column, needles, needs_all)
    }
}
