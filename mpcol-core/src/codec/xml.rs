//! `codec = "xml"`: a list as .NET's `XmlSerializer` writes it.

use std::fmt::Display;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::{ColumnCodec, Difference, Freshness, Null, Shape};
use crate::Error;
use crate::element::text::Syntax;
use crate::element::{Element, TextReader};
use crate::error::Excerpt;
use crate::list::{List, encode_and_sort};
use crate::stored::{Content, Raw};

const XSI: &str = r#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

/// `codec = "xml"`: a list as .NET's `XmlSerializer` writes it,
/// `<ArrayOfString><string>a</string></ArrayOfString>`.
///
/// It needs the cargo feature `xml`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct XmlCodec;

/// A type that is one of .NET's primitives.
#[diagnostic::on_unimplemented(
    message = "`codec = \"xml\"` stores lists of .NET's primitives, and `{Self}` is not one",
    label = "use `String`, a number, `bool` or `char` as the item, or `codec = \"json\"`"
)]
pub trait Primitive: Element {
    /// The name of an item's tag.
    const TAG: &'static str;
    /// The name of the list's tag.
    const ROOT: &'static str;

    /// Returns the content of the item's tag, or `None` for `xsi:nil`.
    fn to_content(&self) -> Result<Option<String>, Error> {
        let text = Syntax::standalone(None).format_item(self)?;
        Ok(Some(if Self::TEXT.has_fraction { text.replace("Infinity", "INF") } else { text }))
    }

    /// Parses what `to_content` returns.
    fn from_content(content: Option<&str>) -> Result<Self, Error> {
        let content = content.ok_or_else(unexpected_nil)?;
        if Self::TEXT.is_words && content.trim().is_empty() {
            return Err(Error::malformed(format_args!(
                "the tag is empty, which is not a valid {}; correct the row: a missing item has \
                 `xsi:nil=\"true\"`, and reads as `None`",
                Self::TAG,
            )));
        }
        Self::read(&mut TextReader::standalone(content, Some('.'))?)
    }
}

fn unexpected_nil() -> Error {
    Error::malformed("the item is nil; read it as a list of `Option`s")
}

macro_rules! primitives {
    ($($type:ty: $tag:literal $name:literal,)*) => {$(
        impl Primitive for $type {
            const TAG: &'static str = $tag;
            const ROOT: &'static str = concat!("ArrayOf", $name);
        }
    )*};
}

primitives! {
    String: "string" "String", bool: "boolean" "Boolean", f32: "float" "Float", f64: "double" "Double",
    i8: "byte" "Byte", i16: "short" "Short", i32: "int" "Int", i64: "long" "Long",
    u8: "unsignedByte" "UnsignedByte", u16: "unsignedShort" "UnsignedShort",
    u32: "unsignedInt" "UnsignedInt", u64: "unsignedLong" "UnsignedLong",
}
#[cfg(feature = "uuid")]
primitives!(uuid::Uuid: "guid" "Guid",);
#[cfg(feature = "rust_decimal")]
primitives!(rust_decimal::Decimal: "decimal" "Decimal",);
#[cfg(feature = "chrono")]
primitives! {
    chrono::NaiveDateTime: "dateTime" "DateTime",
    chrono::DateTime<chrono::Utc>: "dateTime" "DateTime",
    chrono::DateTime<chrono::FixedOffset>: "dateTime" "DateTime",
}

#[cfg(feature = "time")]
primitives! {
    time::PrimitiveDateTime: "dateTime" "DateTime",
    time::UtcDateTime: "dateTime" "DateTime",
    time::OffsetDateTime: "dateTime" "DateTime",
}

/// .NET writes a character as the number of its UTF-16 code unit.
impl Primitive for char {
    const TAG: &'static str = "char";
    const ROOT: &'static str = "ArrayOfChar";

    fn to_content(&self) -> Result<Option<String>, Error> {
        let unit = u16::try_from(*self);
        unit.map_err(|_| {
            Error::lossy(format_args!("{self:?} is beyond .NET's `char`; use a `String`"))
        })?
        .to_content()
    }

    fn from_content(content: Option<&str>) -> Result<Self, Error> {
        let unit = u16::from_content(content)?;
        Self::from_u32(unit.into())
            .ok_or_else(|| Error::malformed(format_args!("{unit} is half of a surrogate pair")))
    }
}

impl<T: Primitive> Primitive for Option<T> {
    const TAG: &'static str = T::TAG;
    const ROOT: &'static str = T::ROOT;

    fn to_content(&self) -> Result<Option<String>, Error> {
        let Some(value) = self else { return Ok(None) };
        let content = value.to_content()?;
        content.map(Some).ok_or_else(|| Error::lossy("`Some(None)` would read back as `None`"))
    }

    fn from_content(content: Option<&str>) -> Result<Self, Error> {
        content.map(|_| T::from_content(content)).transpose()
    }
}

impl<L: List> ColumnCodec<L> for XmlCodec
where
    L::Item: Primitive,
{
    type Stored = String;
    const SHAPE: Shape = Shape {
        content: Some(Content::Xml),
        audit,
        count_items: Some(count_items),
        may_hold_nul: false,
        may_end_in_space: false,
        null: Some(Null { name: "a list that is nil", matches: is_nil_list }),
        fixed_items: L::LEN,
        frame_len: L::Item::ROOT.len().saturating_add("< />".len()),
        item_len: L::Item::TAG.len().saturating_add("< />".len()),
        is_canonical: L::Item::TEXT.is_canonical,
        ..Shape::named("xml")
    };

    fn encode(&self, list: &L) -> Result<String, Error> {
        let mut body = String::new();
        if L::IS_UNORDERED {
            body = encode_and_sort(list, |item| {
                let mut form = String::new();
                write_item(item, &mut form).map(|()| form)
            })?
            .concat();
        } else {
            for (index, item) in list.items().enumerate() {
                write_item(item, &mut body).map_err(|error| error.at_item(index))?;
            }
        }
        let root = L::Item::ROOT;
        let xsi = if L::Item::TEXT.is_optional { XSI } else { "" };
        Ok(if body.is_empty() {
            format!("<{root} />")
        } else {
            format!("<{root}{xsi}>{body}</{root}>")
        })
    }

    fn decode(&self, text: &str) -> Result<L, Error> {
        let mut parser = XmlParser::new(text);
        let items = parser.list().map_err(|error| {
            error.at_byte(parser.0.buffer_position().try_into().unwrap_or(usize::MAX))
        });
        L::from_items(items?)
    }
}

fn write_item<T: Primitive>(item: &T, out: &mut String) -> Result<(), Error> {
    match item.to_content()?.as_deref() {
        None => out.extend(["<", T::TAG, " xsi:nil=\"true\" />"]),
        Some("") => out.extend(["<", T::TAG, " />"]),
        Some(content) => {
            out.extend(["<", T::TAG, ">"]);
            content.chars().try_for_each(|character| write_escaped(character, out))?;
            out.extend(["</", T::TAG, ">"]);
        }
    }
    Ok(())
}

fn write_escaped(character: char, out: &mut String) -> Result<(), Error> {
    match character {
        '&' => out.push_str("&amp;"),
        '<' => out.push_str("&lt;"),
        '>' => out.push_str("&gt;"),
        // A parser turns a bare carriage return into a line feed.
        '\r' => out.push_str("&#xD;"),
        '\t' | '\n' | ' '..='\u{fffd}' | '\u{10000}'.. => out.push(character),
        _ => {
            return Err(Error::lossy(format_args!(
                "XML cannot hold the character U+{:04X}; remove it, or use `codec = \"json\"`",
                u32::from(character),
            )));
        }
    }
    Ok(())
}

struct XmlParser<'a>(quick_xml::Reader<&'a [u8]>);

/// Reports the comments, processing instructions and attributes that a rewrite would drop.
fn audit(_: &Shape, difference: Difference<'_>) -> Freshness {
    let mut reader = quick_xml::Reader::from_reader(difference.stored.as_bytes());
    let has_unknown_attribute = |tag: &BytesStart<'_>| {
        let mut attributes = tag.attributes();
        attributes.with_checks(false).flatten().any(|each| {
            each.key.as_namespace_binding().is_none() && each.key.local_name().as_ref() != "nil"
        })
    };
    loop {
        return Freshness::WouldLose(match reader.read_event() {
            Ok(Event::Comment(_) | Event::PI(_)) => "a comment or an instruction".into(),
            Ok(Event::Start(tag) | Event::Empty(tag)) if has_unknown_attribute(&tag) => {
                "an attribute".into()
            }
            Ok(Event::Eof) | Err(_) => return Freshness::Outdated,
            Ok(_) => continue,
        });
    }
}

/// Counts the XML elements inside the root.
fn count_items(xml: Raw<'_>) -> usize {
    let mut reader = quick_xml::Reader::from_reader(xml.as_bytes());
    let events =
        std::iter::from_fn(|| reader.read_event().ok().filter(|event| *event != Event::Eof));
    events
        .filter(|event| matches!(event, Event::Start(_) | Event::Empty(_)))
        .count()
        .saturating_sub(1)
}

/// Returns whether the text is an empty root tag with `xsi:nil="true"`, which is .NET's null list.
fn is_nil_list(text: &str) -> bool {
    let mut parser = XmlParser::new(text);
    matches!(parser.next_tag(), Ok(Event::Start(root)) if is_nil(&root) == Ok(true))
        && matches!(parser.next_tag(), Ok(Event::End(_)))
        && matches!(parser.next_tag(), Ok(Event::Eof))
}

impl<'a> XmlParser<'a> {
    fn new(text: &'a str) -> Self {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self(reader)
    }

    fn list<T: Primitive>(&mut self) -> Result<Vec<T>, Error> {
        match self.next_tag()? {
            Event::Start(tag) if is_nil(&tag)? => {
                return Err(Error::malformed("the list is nil, yet has content"));
            }
            Event::Start(tag) => expect_name(&tag, T::ROOT)?,
            _ => return Err(Error::malformed(format_args!("the text has no `<{}>`", T::ROOT))),
        }
        let mut items = Vec::new();
        loop {
            match self.next_tag().map_err(|error| error.at_item(items.len()))? {
                Event::Start(tag) => {
                    items.push(self.item(&tag).map_err(|error| error.at_item(items.len()))?)
                }
                Event::End(_) => break,
                _ => return Err(truncated()),
            }
        }
        match self.next_tag()? {
            Event::Eof => Ok(items),
            _ => Err(Error::malformed("more follows the end of the list")),
        }
    }

    fn item<T: Primitive>(&mut self, tag: &BytesStart<'_>) -> Result<T, Error> {
        expect_name(tag, T::TAG)?;
        let mut content = String::new();
        loop {
            match self.next_event()? {
                Event::Text(text) => content.push_str(&text.xml10_content()),
                Event::CData(text) => content.push_str(&text.xml10_content()),
                Event::GeneralRef(reference) => resolve(&reference, &mut content)?,
                Event::End(_) => break,
                Event::Eof => return Err(truncated()),
                _ => return Err(Error::malformed("the item holds a tag, where only text belongs")),
            }
        }
        match (is_nil(tag)?, content.is_empty()) {
            (false, _) => T::from_content(Some(&content)),
            (true, true) => T::from_content(None),
            (true, false) => Err(Error::malformed("the item is nil, yet has content")),
        }
    }

    /// Returns the next tag, or the end of the text. Only white space may come before it.
    fn next_tag(&mut self) -> Result<Event<'a>, Error> {
        loop {
            match self.next_event()? {
                Event::Text(text) if text.trim_ascii().is_empty() => {}
                event @ (Event::Start(_) | Event::End(_) | Event::Eof) => return Ok(event),
                _ => return Err(Error::malformed("expected an XML tag, but found text")),
            }
        }
    }

    /// Returns the next event, and skips comments, declarations and processing instructions.
    fn next_event(&mut self) -> Result<Event<'a>, Error> {
        loop {
            match self.0.read_event().map_err(not_xml)? {
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
                Event::DocType(_) => {
                    return Err(Error::malformed(
                        "a DTD is refused, since it can expand without limit; remove the DOCTYPE",
                    ));
                }
                event => return Ok(event),
            }
        }
    }
}

fn expect_name(tag: &BytesStart<'_>, expected: &str) -> Result<(), Error> {
    match tag.local_name().as_ref() {
        name if name == expected => Ok(()),
        name => Err(Error::malformed(format_args!(
            "the tag is {}, where `{expected}` belongs; check the type of the items",
            Excerpt(name),
        ))),
    }
}

fn is_nil(tag: &BytesStart<'_>) -> Result<bool, Error> {
    // The check for repeated attributes takes quadratic time.
    tag.attributes().with_checks(false).try_fold(false, |is_nil, attribute| {
        let attribute = attribute.map_err(not_xml)?;
        let says_nil = attribute.key.local_name().as_ref() == "nil"
            && matches!(&*attribute.value, "true" | "1");
        Ok(is_nil || says_nil)
    })
}

fn resolve(reference: &BytesRef<'_>, out: &mut String) -> Result<(), Error> {
    match (reference.resolve_char_ref().map_err(not_xml)?, resolve_xml_entity(reference)) {
        (Some(character), _) => out.push(character),
        (None, Some(text)) => out.push_str(text),
        (None, None) => {
            return Err(Error::malformed(format_args!(
                "the entity {} is unknown",
                Excerpt(reference)
            )));
        }
    }
    Ok(())
}

fn truncated() -> Error {
    Error::malformed("the text breaks off before its closing tag")
}

/// Converts a quick-xml error, and shortens the data that its message quotes between backticks.
fn not_xml(error: impl Display) -> Error {
    let message = error.to_string();
    let (start, data) = message.split_at(message.find('`').unwrap_or(message.len()));
    if data.chars().count() <= 32 {
        return Error::malformed(format_args!("the text is not XML: {message}"));
    }
    Error::malformed(format_args!("the text is not XML: {start}{}", Excerpt(data)))
}
