//! `codec = "bytes"` and `Packed`.

use std::collections::{BTreeSet, VecDeque};

use mpcol::codec::BytesCodec;
use mpcol::{Column, ColumnCodec, Element, Packed, PackedRef};

use crate::support::*;

#[test]
fn leftover_bytes_are_an_error() {
    newtype!(Samples(Vec<f64>): codec = "bytes");
    assert_fails(Samples::from_stored(&[0; 5]), &["Samples", "5 bytes", "8-byte"]);
}

#[test]
fn bytes_that_spell_no_value_are_an_error_with_their_item() {
    newtype!(Checked(Vec<(bool, char, Color)>): codec = "bytes");
    newtype!(Text(String): codec = "bytes");
    assert_fails(
        Checked::from_stored(&hex("01 61000000 01  02 61000000 01")),
        &["item 1", "2 is not a bool"],
    );
    assert_fails(Checked::from_stored(&hex("01 00d80000 01")), &["item 0", "Unicode"]);
    assert_fails(Checked::from_stored(&hex("01 61000000 03")), &["item 0", "`Color` is 3"]);
    assert_fails(Text::from_stored(&hex("61ff")), &["at byte 1", "UTF-8"]);
}

#[test]
fn every_kind_of_list_is_stored_alike() {
    let mut wrapped = VecDeque::from([2_u8, 3]);
    wrapped.push_front(1);
    let codec = BytesCodec::default();
    assert_eq!(codec.encode(&wrapped).unwrap(), [1, 2, 3]);
    assert_eq!(codec.encode(&Box::<[u8]>::from([1, 2, 3])).unwrap(), [1, 2, 3]);
    assert_eq!(codec.decode([3, 1, 3].as_slice()), Ok(BTreeSet::from([1_u8, 3])));
    assert_eq!(codec.decode([1, 2, 3].as_slice()), Ok([1_u8, 2, 3]));
    assert_fails(ColumnCodec::<[u8; 2]>::decode(&codec, &[1, 2, 3]), &["3 items", "exactly 2"]);
}

#[test]
fn an_item_of_any_size_is_packed() {
    newtype!(Wide(Vec<[u8; 67]>): codec = "bytes");
    let items = Wide(vec![[1; 67], [2; 67]]);
    assert_eq!(items.to_stored().unwrap(), items.0.as_flattened());
    assert_eq!(Wide::from_stored(items.0.as_flattened()).unwrap(), items);
}

#[test]
fn a_struct_with_named_fields_stores_itself() {
    #[derive(Debug, PartialEq, Element, Column)]
    #[column(codec = "bytes")]
    struct Size {
        width: u8,
        height: u16,
    }
    assert_eq!(Size { width: 1, height: 2 }.to_stored().unwrap(), [1, 2, 0]);
    assert_eq!(Size::from_stored(&[1, 2, 0]).unwrap(), Size { width: 1, height: 2 });
    assert_fails(Size::from_stored(&[0; 6]), &["2 items", "exactly 1"]);
}

#[test]
fn a_generic_column_takes_any_item() {
    #[derive(Debug, PartialEq, Column)]
    #[column(codec = "bytes", max_len = N, min_items = 1)]
    struct Series<T, const N: usize>(Vec<T>);
    assert_eq!(Series::<u16, 4>(vec![1, 2]).to_stored().unwrap(), [1, 0, 2, 0]);
    assert_fails(Series::<u32, 4>(vec![1, 2]).validate(), &["8 bytes", "4 bytes"]);
    assert_fails(Series::<u32, 4>::from_stored(&[]), &["min_items"]);
}

#[test]
fn packed_reads_and_replaces_single_items() {
    let mut packed = Packed::<(u8, Color)>::from_stored(&[5, 1, 6, 2]).unwrap();
    assert_eq!(
        (packed.len(), packed.get(1), packed.get(2), packed.get(usize::MAX)),
        (2, Some((6, Color::Green)), None, None)
    );
    packed.set(0, (7, Color::Blue)).unwrap();
    packed.push((8, Color::Red));
    assert_fails(packed.set(3, (0, Color::Red)), &["item 3", "has 3"]);
    assert_eq!(packed.to_stored().unwrap(), [7, 128, 6, 2, 8, 1]);
    assert_eq!(packed.iter().map(|(number, _)| number).collect::<Vec<_>>(), [7, 6, 8]);
    assert_fails(Packed::<(u8, Color)>::from_stored(&[5, 9]), &["item 0", "Color"]);
}

#[test]
fn packed_ref_borrows_its_bytes() {
    let stored = [1, 0, 2, 0];
    let borrowed = PackedRef::<u16>::new(&stored).unwrap();
    assert_eq!((borrowed.get(1), borrowed.as_bytes().as_ptr()), (Some(2), stored.as_ptr()));
    assert_eq!(Packed::from(borrowed), Packed::from(vec![1_u16, 2]));
    assert_fails(PackedRef::<u16>::new(&stored[1..]), &["3 bytes"]);
}

#[test]
fn a_packed_struct_is_an_element() {
    #[derive(Clone, Copy, Debug, PartialEq, Element)]
    #[repr(C, packed)]
    struct Tight(u8, u16);
    assert_eq!(BytesCodec::default().encode(&vec![Tight(1, 2)]).unwrap(), [1, 2, 0]);
}
