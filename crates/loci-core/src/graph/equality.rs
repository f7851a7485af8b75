//! The two ways in which graph algorithms compare values, besides `==`.

use crate::{Properties, Value};

/// As `==`, but NaN is the same as NaN, so that no record differs from itself.
pub fn same(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::Float(a), Value::Float(b)) => a == b || (a.is_nan() && b.is_nan()),
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Value::Map(a), Value::Map(b)) => same_properties(a, b),
        _ => left == right,
    }
}

/// [`same`] for two maps.
pub fn same_properties(left: &Properties, right: &Properties) -> bool {
    left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a.0 == b.0 && same(a.1, b.1))
}

/// Bytes for a hash table's key, which are equal exactly when the values are `==`.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Fingerprint(Vec<u8>);

impl Fingerprint {
    /// `None` if a value holds NaN, and so equals nothing.
    pub fn of_values<'a>(values: impl IntoIterator<Item = &'a Value>) -> Option<Self> {
        let mut print = Fingerprint::default();
        values.into_iter().try_for_each(|value| print.value(value))?;
        Some(print)
    }

    /// An edge's label and properties.
    pub fn of_edge(label: &str, properties: &Properties) -> Option<Self> {
        let mut print = Fingerprint::default();
        print.text(label);
        print.map(properties)?;
        Some(print)
    }

    fn value(&mut self, value: &Value) -> Option<()> {
        match value {
            Value::Null => self.word(b'n', 0),
            Value::Bool(flag) => self.word(b'b', u64::from(*flag)),
            Value::Int(number) => self.word(b'i', number.cast_unsigned()),
            Value::Float(number) if number.is_nan() => return None,
            // Adding zero turns -0.0 into 0.0.
            Value::Float(number) => self.word(b'f', (number + 0.0).to_bits()),
            Value::Text(text) => self.text(text),
            Value::List(items) => {
                self.word(b'l', items.len() as u64);
                items.iter().try_for_each(|item| self.value(item))?;
            }
            Value::Map(entries) => self.map(entries)?,
        }
        Some(())
    }

    fn map(&mut self, entries: &Properties) -> Option<()> {
        self.word(b'm', entries.len() as u64);
        entries.iter().try_for_each(|(key, item)| {
            self.text(key);
            self.value(item)
        })
    }

    fn text(&mut self, text: &str) {
        self.word(b't', text.len() as u64);
        self.0.extend(text.as_bytes());
    }

    fn word(&mut self, tag: u8, word: u64) {
        self.0.push(tag);
        self.0.extend(word.to_le_bytes());
    }
}
