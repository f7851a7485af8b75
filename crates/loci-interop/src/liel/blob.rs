//! liel's encoding of a value: a tag byte and a body.

use loci_core::{MAX_DEPTH, Properties, Value};

use crate::{Error, Result};

/// The engine has the last word on depth. An entry's data wraps its values in up to three more levels.
const PROPERTY_LEVELS: usize = MAX_DEPTH + 3;

const NULL: u8 = 0;
const BOOL: u8 = 1;
const INT: u8 = 2;
const FLOAT: u8 = 3;
const TEXT: u8 = 4;
const LIST: u8 = 5;
const MAP: u8 = 6;

pub fn put_value(out: &mut Vec<u8>, value: &Value) {
    match value {
        Value::Null => out.push(NULL),
        Value::Bool(flag) => out.extend([BOOL, u8::from(*flag)]),
        Value::Int(number) => put_tagged(out, INT, &number.to_le_bytes()),
        Value::Float(number) => put_tagged(out, FLOAT, &number.to_le_bytes()),
        Value::Text(text) => put_text(out, text),
        Value::List(items) => {
            put_tagged(out, LIST, &length(items.len()));
            items.iter().for_each(|item| put_value(out, item));
        }
        Value::Map(entries) => put_map(out, entries),
    }
}

pub(super) fn put_text(out: &mut Vec<u8>, text: &str) {
    put_tagged(out, TEXT, &length(text.len()));
    out.extend(text.as_bytes());
}

pub(super) fn put_texts(out: &mut Vec<u8>, texts: &[String]) {
    put_tagged(out, LIST, &length(texts.len()));
    texts.iter().for_each(|text| put_text(out, text));
}

pub(super) fn put_map(out: &mut Vec<u8>, entries: &Properties) {
    put_tagged(out, MAP, &length(entries.len()));
    for (key, item) in entries {
        out.extend(length(key.len()));
        out.extend(key.as_bytes());
        put_value(out, item);
    }
}

fn put_tagged(out: &mut Vec<u8>, tag: u8, body: &[u8]) {
    out.push(tag);
    out.extend(body);
}

/// A record holds at most 64 MiB, so every length fits.
fn length(count: usize) -> [u8; 4] {
    (count as u32).to_le_bytes()
}

/// Reads values one after another from bytes that it does not trust.
pub struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Cursor { rest: bytes }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Four bytes with no tag.
    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// A value that must be text.
    pub fn text(&mut self) -> Result<&'a str> {
        self.require(TEXT, "text")?;
        self.utf8()
    }

    /// A value that must be a list of texts.
    pub fn texts(&mut self) -> Result<Vec<String>> {
        self.require(LIST, "a list")?;
        (0..self.u32()?).map(|_| self.text().map(str::to_owned)).collect()
    }

    /// A value that must be a map, whose members nest no deeper than a property may.
    pub fn properties(&mut self) -> Result<Properties> {
        self.require(MAP, "a map")?;
        self.entries(PROPERTY_LEVELS)
    }

    /// Any value with at most `levels` containers inside one another.
    pub fn value(&mut self, levels: usize) -> Result<Value> {
        let [tag] = self.array()?;
        Ok(match tag {
            NULL => Value::Null,
            BOOL => Value::Bool(self.array()? != [0]),
            INT => Value::Int(i64::from_le_bytes(self.array()?)),
            FLOAT => Value::Float(f64::from_le_bytes(self.array()?)),
            TEXT => Value::Text(self.utf8()?.to_owned()),
            LIST | MAP if levels == 0 => return Err(damaged("a value nests too deeply")),
            LIST => Value::List(
                (0..self.u32()?).map(|_| self.value(levels - 1)).collect::<Result<_>>()?,
            ),
            MAP => Value::Map(self.entries(levels - 1)?),
            _ => return Err(damaged(format!("a value has the unknown tag {tag}"))),
        })
    }

    fn entries(&mut self, levels: usize) -> Result<Properties> {
        let mut entries = Properties::new();
        for _ in 0..self.u32()? {
            entries.insert(self.utf8()?.to_owned(), self.value(levels)?);
        }
        Ok(entries)
    }

    fn require(&mut self, tag: u8, name: &str) -> Result<()> {
        match self.array()? {
            [found] if found == tag => Ok(()),
            [found] => Err(damaged(format!("expected {name}, found the tag {found}"))),
        }
    }

    fn utf8(&mut self) -> Result<&'a str> {
        let length = self.u32()? as usize;
        let (bytes, rest) = self.rest.split_at_checked(length).ok_or_else(cut_short)?;
        self.rest = rest;
        str::from_utf8(bytes).map_err(|_| damaged("a text is not UTF-8"))
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        self.rest = rest;
        Ok(*bytes)
    }
}

fn damaged(message: impl Into<String>) -> Error {
    Error::Damaged(message.into())
}

fn cut_short() -> Error {
    damaged("a value runs past its end")
}
