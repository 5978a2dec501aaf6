//! `codec = "bytes"`: the items back to back, little-endian, with no gaps and no header.

use super::{CodecOptions, ColumnCodec, Shape};
use crate::Error;
use crate::element::{ByteOrder, PackSink, PackSource, Packable};
use crate::error::Quantity;
use crate::list::{Items, List, encode_and_sort};
use crate::pipeline::Spec;
use crate::stored::utf8;

/// `codec = "bytes"`: the items back to back, little-endian, with no gaps and no header.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct BytesCodec {
    order: ByteOrder,
}

impl BytesCodec {
    /// Puts each number's high byte first, as `big_endian` does.
    #[must_use]
    pub const fn big_endian(self) -> Self {
        Self { order: ByteOrder::Big }
    }

    #[doc(hidden)]
    pub const NEW: Self = Self { order: ByteOrder::Little };

    #[doc(hidden)]
    pub const fn adjust_shape(&self, shape: Shape) -> Shape {
        shape
    }

    #[doc(hidden)]
    pub fn is_little_endian(&self) -> bool {
        self.order == ByteOrder::Little
    }
}

impl CodecOptions for BytesCodec {}

impl<L: List> ColumnCodec<L> for BytesCodec
where
    L::Item: Packable,
{
    type Stored = Vec<u8>;
    const SHAPE: Shape = Shape { fixed_items: L::LEN, ..shape::<L::Item>() };

    #[inline]
    fn encode(&self, list: &L) -> Result<Vec<u8>, Error> {
        if self.is_little_endian() { encode(list) } else { encode_big_endian(list) }
    }

    fn decode(&self, bytes: &[u8]) -> Result<L, Error> {
        if !self.is_little_endian() {
            return L::from_items(decode_big_endian(bytes)?);
        }
        check::<L::Item>(bytes)?;
        L::from_items(unpack_to_vec(bytes))
    }

    #[inline]
    fn configure(&mut self, spec: &Spec) {
        *self = spec.shape.codec();
    }
}

#[diagnostic::do_not_recommend]
impl ColumnCodec<String> for BytesCodec {
    type Stored = Vec<u8>;
    const SHAPE: Shape = Shape { is_bare_string: true, ..Shape::named("bytes") };

    fn encode(&self, text: &String) -> Result<Vec<u8>, Error> {
        Ok(text.as_bytes().to_vec())
    }

    fn decode(&self, bytes: &[u8]) -> Result<String, Error> {
        utf8(bytes).map(str::to_owned)
    }
}

/// Returns the shape of a packed list of `T`, of any length.
pub const fn shape<T: Packable>() -> Shape {
    Shape {
        lanes: Some(T::lanes),
        why_unsupported: if T::SIZE == 0 { Some(NO_SIZE) } else { None },
        item_len: T::SIZE,
        max_item_len: Some(T::SIZE),
        has_exact_len: true,
        is_canonical: T::TEXT.is_canonical,
        ..Shape::named("bytes")
    }
}

/// Calls a macro with the common item sizes. They must be listed, because stable Rust does not
/// allow `T::SIZE` as the length of an array.
macro_rules! with_usual_sizes {
    ($each:ident) => {
        $each!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 28 32 40 48 56 64);
    };
}

pub(super) fn unpack_to_vec<T: Packable>(bytes: &[u8]) -> Vec<T> {
    // With the size in the type of each chunk, the loop compiles to a plain copy even if `collect`
    // is not inlined.
    macro_rules! from_arrays_of {
        ($($size:literal)*) => {$(
            if const { T::SIZE == $size } {
                return bytes.as_chunks::<$size>().0.iter().map(|slot| unpack(slot)).collect();
            }
        )*};
    }
    with_usual_sizes!(from_arrays_of);

    // Without optimization, each of an iterator's adapters would put a large item on the stack.
    let slots = bytes.chunks_exact(item_size::<T>());
    let mut items = Vec::with_capacity(slots.len());
    slots.for_each(|slot| items.push(unpack(slot)));
    items
}

const NO_SIZE: &str = "an item of no size cannot be counted; give the element a field";

/// Returns the size of an item. A size of zero is a compile error, so it is safe to divide by.
const fn item_size<T: Packable>() -> usize {
    const { assert!(T::SIZE > 0, "{}", NO_SIZE) };
    T::SIZE
}

/// Packs a list.
#[inline]
pub fn encode<L: Items + ?Sized>(list: &L) -> Result<Vec<u8>, Error>
where
    L::Item: Packable,
{
    check_conversions(list)?;
    let packed = if L::IS_UNORDERED {
        encode_and_sort(list, |item| Ok(pack_all([item].into_iter())))?.concat()
    } else {
        pack_all(list.items())
    };
    refuse_numpy_header::<L::Item>(packed)
}

#[inline]
fn check_conversions<L: Items<Item: Packable> + ?Sized>(list: &L) -> Result<(), Error> {
    if L::Item::HAS_CONVERSION {
        for (index, item) in list.items().enumerate() {
            item.check_conversion().map_err(|error| error.at_item(index))?;
        }
    }
    Ok(())
}

fn encode_big_endian<L: Items<Item: Packable>>(list: &L) -> Result<Vec<u8>, Error> {
    check_conversions(list)?;
    let size = item_size::<L::Item>();
    let mut packed = vec![0; list.items().len().saturating_mul(size)];
    for (item, slot) in list.items().zip(packed.chunks_exact_mut(size)) {
        pack_big_endian(item, slot);
    }
    if L::IS_UNORDERED {
        let mut forms: Vec<_> = packed.chunks_exact(size).collect();
        forms.sort_unstable();
        packed = forms.concat();
    }
    refuse_numpy_header::<L::Item>(packed)
}

fn decode_big_endian<T: Packable>(bytes: &[u8]) -> Result<Vec<T>, Error> {
    check_with_order::<T>(bytes, ByteOrder::Big)?;
    let slots = bytes.chunks_exact(item_size::<T>());
    let mut items = Vec::with_capacity(slots.len());
    slots.for_each(|slot| items.push(T::unpack(&mut PackSource::new(slot, ByteOrder::Big))));
    Ok(items)
}

/// Returns the packed items, unless decoding would mistake them for a numpy file.
#[inline]
pub fn refuse_numpy_header<T: Packable>(packed: Vec<u8>) -> Result<Vec<u8>, Error> {
    if is_numpy_file::<T>(&packed) {
        return Err(Error::lossy(
            "the items' bytes form the header of a numpy file, which reading refuses; keep such a \
             file in a `Vec<u8>`",
        ));
    }
    Ok(packed)
}

/// Returns whether the bytes begin with the header that `np.save` writes. It returns `false` for
/// one-byte items, because a `Vec<u8>` may hold such a file on purpose.
#[inline]
fn is_numpy_file<T: Packable>(bytes: &[u8]) -> bool {
    T::SIZE > 1
        && matches!(
            bytes.strip_prefix(b"\x93NUMPY"),
            Some([1, 0, _, _, b'{', b'\'', ..] | [2 | 3, 0, _, _, _, _, b'{', b'\'', ..])
        )
}

/// Packs items in one allocation of the exact size.
#[inline]
pub fn pack_all<'a, T: Packable + 'a>(items: impl ExactSizeIterator<Item = &'a T>) -> Vec<u8> {
    // Collecting arrays writes each byte only once, as fast as a copy. Only the branch for
    // `T::SIZE` is compiled.
    macro_rules! as_arrays_of {
        ($($size:literal)*) => {$(
            if const { T::SIZE == $size } {
                let arrays = items.map(|item| {
                    let mut array = [0; $size];
                    pack(item, &mut array);
                    array
                });
                return arrays.collect::<Vec<_>>().into_flattened();
            }
        )*};
    }
    with_usual_sizes!(as_arrays_of);

    let mut bytes = vec![0; items.len().saturating_mul(T::SIZE)];
    for (item, slot) in items.zip(bytes.chunks_exact_mut(item_size::<T>())) {
        pack(item, slot);
    }
    bytes
}

/// Writes one item at the start of `slot`.
#[inline]
pub fn pack<T: Packable>(item: &T, slot: &mut [u8]) {
    item.pack(&mut PackSink::new(slot, ByteOrder::Little));
}

/// Writes one item at the start of `slot`, with each number's high byte first.
#[inline]
pub(super) fn pack_big_endian<T: Packable>(item: &T, slot: &mut [u8]) {
    item.pack(&mut PackSink::new(slot, ByteOrder::Big));
}

/// Checks that the bytes are complete, valid items. For plain numbers this takes constant time.
pub fn check<T: Packable>(bytes: &[u8]) -> Result<(), Error> {
    check_with_order::<T>(bytes, ByteOrder::Little)
}

#[inline]
fn check_with_order<T: Packable>(bytes: &[u8], order: ByteOrder) -> Result<(), Error> {
    if is_numpy_file::<T>(bytes) {
        return Err(Error::malformed(
            "the value is a .npy file from numpy's `np.save`, whose header would be read as items; \
             write it with `tobytes()`, or read it as a `Vec<u8>`",
        ));
    }
    let chunks = bytes.chunks_exact(item_size::<T>());
    if !chunks.remainder().is_empty() {
        return Err(leftover(bytes.len(), T::SIZE, chunks.remainder().len()));
    }
    if T::HAS_INVALID_BITS {
        for (index, chunk) in chunks.enumerate() {
            T::check(&mut PackSource::new(chunk, order)).map_err(|error| error.at_item(index))?;
        }
    }
    Ok(())
}

fn leftover(length: usize, item: usize, left: usize) -> Error {
    Error::malformed(format_args!(
        "{} is not a whole number of {item}-byte items ({left} left over); the value was \
         truncated or padded, or holds another type",
        Quantity(length, "byte"),
    ))
}

/// Returns the items in bytes that passed [`check`]. Skipping to any item takes constant time.
pub fn unpack_all<T: Packable>(
    bytes: &[u8],
) -> impl ExactSizeIterator<Item = T> + DoubleEndedIterator {
    bytes.chunks_exact(item_size::<T>()).map(unpack)
}

/// Reads one item from the start of bytes that passed [`check`].
#[inline]
pub fn unpack<T: Packable>(slot: &[u8]) -> T {
    T::unpack(&mut PackSource::new(slot, ByteOrder::Little))
}
