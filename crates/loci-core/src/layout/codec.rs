//! Variable-length values. A value is a tag byte and a body; counts and integers are varints, signed
//! ones in zigzag form; text is its byte count and its UTF-8. Decoders trust nothing.

use loci_search::varint;
use loci_storage::bytes::{Cursor, Field, push};

use crate::{Error, MAX_DEPTH, Properties, Result, Value};

/// The memory layer wraps its callers' values in a level or two of its own.
const DEEPEST_STORED: usize = MAX_DEPTH + 4;

const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const INT: u8 = 3;
const FLOAT: u8 = 4;
const TEXT: u8 = 5;
const LIST: u8 = 6;
const MAP: u8 = 7;

fn fits(value: &Value, levels: usize) -> bool {
    match value {
        Value::List(items) => levels > 0 && items.iter().all(|item| fits(item, levels - 1)),
        Value::Map(entries) => levels > 0 && entries.values().all(|item| fits(item, levels - 1)),
        _ => true,
    }
}

/// `wrapping` is how many levels the engine's own caller added, at most 2.
pub fn check_depth(properties: &Properties, wrapping: usize) -> Result<()> {
    match properties.iter().find(|(_, value)| !fits(value, MAX_DEPTH + wrapping)) {
        Some((name, _)) => Err(Error::LimitExceeded(format!(
            "the property {name:?} is nested more than {MAX_DEPTH} levels deep"
        ))),
        None => Ok(()),
    }
}

#[derive(Default)]
pub struct Encoder(pub Vec<u8>);

impl Encoder {
    pub fn fixed(&mut self, value: impl Field) {
        push(&mut self.0, value);
    }

    pub fn count(&mut self, count: u64) {
        varint::push(&mut self.0, count);
    }

    pub fn int(&mut self, int: i64) {
        self.count((int << 1 ^ int >> 63) as u64);
    }

    pub fn text(&mut self, text: &str) {
        self.count(text.len() as u64);
        self.0.extend_from_slice(text.as_bytes());
    }

    pub fn texts(&mut self, texts: &[String]) {
        self.list(texts, |out, text| out.text(text));
    }

    pub fn list<T>(&mut self, items: &[T], encode: impl Fn(&mut Self, &T)) {
        self.count(items.len() as u64);
        items.iter().for_each(|item| encode(self, item));
    }

    pub fn option<T>(&mut self, value: Option<T>, encode: impl FnOnce(&mut Self, T)) {
        self.0.push(value.is_some().into());
        if let Some(value) = value {
            encode(self, value);
        }
    }

    pub fn properties(&mut self, properties: &Properties) {
        self.count(properties.len() as u64);
        for (name, value) in properties {
            self.text(name);
            self.value(value);
        }
    }

    pub fn value(&mut self, value: &Value) {
        self.0.push(match value {
            Value::Null => NULL,
            Value::Bool(false) => FALSE,
            Value::Bool(true) => TRUE,
            Value::Int(_) => INT,
            Value::Float(_) => FLOAT,
            Value::Text(_) => TEXT,
            Value::List(_) => LIST,
            Value::Map(_) => MAP,
        });
        match value {
            Value::Null | Value::Bool(_) => {}
            Value::Int(int) => self.int(*int),
            Value::Float(float) => self.fixed(*float),
            Value::Text(text) => self.text(text),
            Value::List(items) => self.list(items, Self::value),
            Value::Map(entries) => self.properties(entries),
        }
    }
}

pub struct Decoder<'a> {
    bytes: Cursor<'a>,
    depth: usize,
}

impl<'a> Decoder<'a> {
    /// Decodes all of `bytes`: anything left over makes them malformed.
    pub fn whole<T>(bytes: &'a [u8], decode: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut decoder = Decoder { bytes: Cursor(bytes), depth: 0 };
        decode(&mut decoder).filter(|_| decoder.bytes.is_empty())
    }

    pub fn fixed<F: Field>(&mut self) -> Option<F> {
        self.bytes.field()
    }

    pub fn count(&mut self) -> Option<u64> {
        varint::take(&mut self.bytes.0)
    }

    pub fn int(&mut self) -> Option<i64> {
        self.count().map(|bits| (bits >> 1) as i64 ^ -(bits as i64 & 1))
    }

    pub fn text(&mut self) -> Option<String> {
        let length = usize::try_from(self.count()?).ok()?;
        str::from_utf8(self.bytes.take(length)?).ok().map(str::to_owned)
    }

    /// It reserves nothing, so a false count cannot exhaust memory.
    pub fn list<T, C: Default + Extend<T>>(
        &mut self,
        decode: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<C> {
        if self.depth == DEEPEST_STORED {
            return None;
        }
        self.depth += 1;
        let mut items = C::default();
        for _ in 0..self.count()? {
            items.extend([decode(self)?]);
        }
        self.depth -= 1;
        Some(items)
    }

    pub fn option<T>(&mut self, decode: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        match self.fixed::<u8>()? {
            0 => Some(None),
            1 => decode(self).map(Some),
            _ => None,
        }
    }

    pub fn properties(&mut self) -> Option<Properties> {
        self.list(|input| Some((input.text()?, input.value()?)))
    }

    pub fn value(&mut self) -> Option<Value> {
        Some(match self.fixed::<u8>()? {
            NULL => Value::Null,
            FALSE => Value::Bool(false),
            TRUE => Value::Bool(true),
            INT => Value::Int(self.int()?),
            FLOAT => Value::Float(self.fixed()?),
            TEXT => Value::Text(self.text()?),
            LIST => Value::List(self.list(Self::value)?),
            MAP => Value::Map(self.properties()?),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn values() -> impl Strategy<Value = Value> {
        let leaf = prop_oneof![
            Just(Value::Null),
            any::<bool>().prop_map(Value::Bool),
            any::<i64>().prop_map(Value::Int),
            any::<u64>().prop_map(|bits| Value::Float(f64::from_bits(bits))),
            any::<String>().prop_map(Value::Text),
        ];
        leaf.prop_recursive(5, 40, 5, |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..5).prop_map(Value::List),
                prop::collection::btree_map(any::<String>(), inner, 0..5).prop_map(Value::Map),
            ]
        })
    }

    fn encoded(value: &Value) -> Vec<u8> {
        let mut out = Encoder::default();
        out.value(value);
        out.0
    }

    #[test]
    fn deep_nesting_and_false_counts_are_malformed() {
        assert_eq!(Decoder::whole(&[LIST, 1].repeat(100_000), Decoder::value), None);
        assert_eq!(
            Decoder::whole(&[LIST, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f], Decoder::value),
            None
        );
    }

    proptest! {
        #[test]
        fn values_round_trip_and_no_prefix_decodes(value in values()) {
            let bytes = encoded(&value);
            let decoded = Decoder::whole(&bytes, Decoder::value).unwrap();
            prop_assert_eq!(format!("{decoded:?}"), format!("{value:?}"));
            prop_assert!((0..bytes.len()).all(|cut| Decoder::whole(&bytes[..cut], Decoder::value).is_none()));
        }

        #[test]
        fn whatever_decodes_encodes_no_longer(bytes in prop::collection::vec(0..9u8, 0..24)) {
            prop_assert!(Decoder::whole(&bytes, Decoder::value).is_none_or(|value| encoded(&value).len() <= bytes.len()));
        }
    }
}
