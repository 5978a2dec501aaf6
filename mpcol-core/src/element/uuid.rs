//! `Uuid` as an element. Its text is hyphenated and in lower case, and its 16 bytes are in the
//! RFC's order.

use uuid::Uuid;

use super::scalar::{Datum, ScalarSink, ScalarSource};
use super::text::{TextMatch, TextReader, TextWriter};
use super::{
    Element, Lane, PackSink, PackSource, Packable, SearchableItem, TextShape, invalid_text,
};
use crate::native::Scalar;
use crate::{Error, single_item_list};

impl Element for Uuid {
    const TEXT: TextShape = TextShape::WORD.with_min_len(uuid::fmt::Hyphenated::LENGTH);

    fn write(&self, writer: &mut TextWriter) -> Result<(), Error> {
        writer.text(self.hyphenated().encode_lower(&mut Self::encode_buffer()))
    }

    fn read(reader: &mut TextReader<'_>) -> Result<Self, Error> {
        reader.note_text_match(TextMatch::Uuid).word(|word| {
            Self::try_parse(word)
                .map_err(|_| invalid_text(word, "UUID", "it must have 32 hex digits"))
        })
    }

    const __SCALAR: Option<Scalar> = Some(Scalar::Uuid);

    fn __write_scalars(&self, sink: &mut impl ScalarSink) -> Result<(), Error> {
        sink.put(Datum::Uuid(self.into_bytes()), self)
    }

    fn __read_scalars<'a>(source: &mut impl ScalarSource<'a>) -> Result<Self, Error> {
        match source.next()? {
            Datum::Uuid(bytes) => Ok(Self::from_bytes(bytes)),
            other => other.parse(),
        }
    }
}

impl Packable for Uuid {
    const SIZE: usize = 16;

    fn lanes(lanes: &mut Vec<Lane>) {
        u128::lanes(lanes);
    }

    #[inline]
    fn pack(&self, sink: &mut PackSink<'_>) {
        sink.put(self.into_bytes());
    }

    #[inline]
    fn unpack(source: &mut PackSource<'_>) -> Self {
        Self::from_bytes(source.take())
    }
}

impl SearchableItem for Uuid {}

single_item_list!([] Uuid);
