//! Typed property values.

use std::collections::BTreeMap;

/// How many containers may nest inside one property.
pub const MAX_DEPTH: usize = 32;

/// Sorted by the keys' UTF-8 bytes.
pub type Properties = BTreeMap<String, Value>;

/// Equality is by type: `1`, `1.0` and `true` differ, `0.0` equals `-0.0`, and NaN equals nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Null,
    Bool(bool),
    Int(i64),
    Float(f64),
    Text(String),
    List(Vec<Value>),
    Map(Properties),
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Value::Text(text.to_owned())
    }
}
