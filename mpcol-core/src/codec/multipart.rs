//! `codec = "multipart"`: `<en>bear</en><fr>ours</fr>`, as the .NET package
//! pvWay.MsSqlMultiPartVarChar writes it.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::BuildHasher;

use super::{ColumnCodec, Shape};
use crate::error::Excerpt;
use crate::stored::refuse_nul;
use crate::{Error, MultiPart};

/// The replacements that escape a text, in the order in which they are applied.
const ESCAPES: [(&str, &str); 4] =
    [("&lt;", ";tl&"), ("&gt;", ";tg&"), ("<", "&lt;"), (">", "&gt;")];

/// The replacements that unescape a text, in the order in which they are applied.
pub const UNESCAPES: [(&str, &str); 4] =
    [("&lt;", "<"), ("&gt;", ">"), (";tl&", "&lt;"), (";tg&", "&gt;")];

/// `codec = "multipart"`: an ordered dictionary of texts, `<en>bear</en><fr>ours</fr>`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MultiPartCodec;

/// A dictionary of texts.
#[diagnostic::on_unimplemented(
    message = "`codec = \"multipart\"` stores a dictionary of texts, and `{Self}` is not one",
    label = "use `mpcol::MultiPart`, a map from `String` to `String`, or `Vec<(String, String)>`"
)]
pub trait Dictionary: FromIterator<(String, String)> {
    /// Returns the keys and their texts, in the order in which they are stored.
    fn pairs(&self) -> Vec<(&str, &str)>;
}

impl Dictionary for MultiPart {
    fn pairs(&self) -> Vec<(&str, &str)> {
        self.iter().collect()
    }
}

impl Dictionary for Vec<(String, String)> {
    fn pairs(&self) -> Vec<(&str, &str)> {
        self.iter().map(|(key, text)| (&**key, &**text)).collect()
    }
}

impl Dictionary for BTreeMap<String, String> {
    fn pairs(&self) -> Vec<(&str, &str)> {
        self.iter().map(|(key, text)| (&**key, &**text)).collect()
    }
}

impl<S: BuildHasher + Default> Dictionary for HashMap<String, String, S> {
    fn pairs(&self) -> Vec<(&str, &str)> {
        let mut pairs: Vec<_> = self.iter().map(|(key, text)| (&**key, &**text)).collect();
        pairs.sort_unstable();
        pairs
    }
}

impl<D: Dictionary> ColumnCodec<D> for MultiPartCodec {
    type Stored = String;
    const SHAPE: Shape = Shape {
        item_len: "<k></k>".len(),
        may_hold_nul: false,
        may_end_in_space: false,
        count_items: Some(|raw| match raw.as_bytes() {
            tagged @ [b'<', ..] => memchr::memmem::find_iter(tagged, "</").count(),
            older => memchr::memmem::find_iter(older, "::").count() / 4,
        }),
        ..Shape::named("multipart")
    };

    fn encode(&self, dictionary: &D) -> Result<String, Error> {
        encode(&dictionary.pairs())
    }

    fn decode(&self, text: &str) -> Result<D, Error> {
        Ok(decode(text)?.into_iter().collect())
    }
}

/// Returns whether the format can hold this key.
pub fn is_key(key: &str) -> bool {
    !key.is_empty() && !key.starts_with('/') && !key.contains(['<', '>', '\0'])
}

/// Adds a key to `seen`. Returns a message if the key is invalid or was seen before.
fn key_problem<'a>(key: Cow<'a, str>, seen: &mut HashSet<Cow<'a, str>>) -> Option<String> {
    if !is_key(&key) {
        let rule = "a key is not empty, has no `<`, `>` or NUL, and does not begin with `/`";
        return Some(format!("{} cannot be a key: {rule}", Excerpt(&key)));
    }
    seen.replace(key)
        .map(|key| format!("the key {} is repeated; keep one of the two", Excerpt(&key)))
}

fn replace_each<'a>(text: &'a str, replacements: [(&str, &str); 4]) -> Cow<'a, str> {
    replacements.into_iter().fold(Cow::Borrowed(text), |text, (from, to)| {
        if text.contains(from) { text.replace(from, to).into() } else { text }
    })
}

fn encode(pairs: &[(&str, &str)]) -> Result<String, Error> {
    let mut out = String::new();
    let mut seen = HashSet::new();
    for (index, &(key, text)) in pairs.iter().enumerate() {
        if let Some(problem) = key_problem(key.into(), &mut seen) {
            return Err(Error::lossy(problem).at_item(index));
        }
        refuse_nul(text).map_err(|error| error.at_item(index))?;
        let escaped = replace_each(text, ESCAPES);
        if replace_each(&escaped, UNESCAPES) != text {
            return Err(Error::lossy(format_args!(
                "the text under {} would not read back equal, as the format reads `;tl&` and \
                 `;tg&` as escapes; change the text, or use `codec = \"json\"`",
                Excerpt(key),
            ))
            .at_item(index));
        }
        out.extend(["<", key, ">", &escaped, "</", key, ">"]);
    }
    Ok(out)
}

/// A key, its text, and the input that remains after them.
type Pair<'a> = (Cow<'a, str>, String, &'a str);

fn decode(text: &str) -> Result<Vec<(String, String)>, Error> {
    let next_pair = if text.starts_with('<') { tagged_pair } else { colon_pair };
    let mut pairs = Vec::new();
    let mut seen = HashSet::new();
    let mut rest = text;
    while !rest.is_empty() {
        let index = pairs.len();
        let offset = text.len().saturating_sub(rest.len());
        let fail = |problem| Error::malformed(problem).at_item(index).at_byte(offset);
        let (key, value, after) = next_pair(rest).map_err(fail)?;
        pairs.push((key.to_string(), value));
        if let Some(problem) = key_problem(key, &mut seen) {
            return Err(fail(problem));
        }
        rest = after;
    }
    Ok(pairs)
}

fn tagged_pair(rest: &str) -> Result<Pair<'_>, String> {
    let (key, inside) = (rest.strip_prefix('<').and_then(|tag| tag.split_once('>')))
        .ok_or_else(|| format!("expected a tag like `<en>`, but found {}", Excerpt(rest)))?;
    let closed = inside.split_once('<').and_then(|(text, tag)| {
        Some((text, tag.strip_prefix('/')?.strip_prefix(key)?.strip_prefix('>')?))
    });
    let (text, after) = closed.ok_or_else(|| {
        format!(
            "the text under {} breaks off before its closing tag, or holds a bare `<`",
            Excerpt(key)
        )
    })?;
    Ok((key.into(), replace_each(text, UNESCAPES).into_owned(), after))
}

/// Reads one pair of the older format, `en::bear::fr::ours::`.
fn colon_pair(rest: &str) -> Result<Pair<'_>, String> {
    let pair = colon_field(rest).and_then(|(key, rest)| {
        let (text, after) = colon_field(rest)?;
        Some((key.into(), text, after))
    });
    pair.ok_or_else(|| {
        format!("{} breaks off, or is neither `<key>text</key>` nor `key::text::`", Excerpt(rest))
    })
}

/// Reads a key or a text up to the next `::`. A backslash escapes a colon.
fn colon_field(mut rest: &str) -> Option<(String, &str)> {
    let mut field = String::new();
    loop {
        let (before, after) = rest.split_once(':')?;
        match (before.strip_suffix('\\'), after.strip_prefix(':')) {
            (None, Some(after)) => {
                field.push_str(before);
                return Some((field, after));
            }
            (unescaped, _) => field.extend([unescaped.unwrap_or(before), ":"]),
        }
        rest = after;
    }
}
