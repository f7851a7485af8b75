//! How values and ids look in JSON.

use std::fmt;

use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Properties, Uid, Value};

impl Serialize for Uid {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Uid {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Value::Null => serializer.serialize_unit(),
            Value::Bool(value) => value.serialize(serializer),
            Value::Int(value) => value.serialize(serializer),
            Value::Float(value) => value.serialize(serializer),
            Value::Text(value) => value.serialize(serializer),
            Value::List(items) => items.serialize(serializer),
            Value::Map(entries) => entries.serialize(serializer),
        }
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(Value::Bool(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(Value::Int(value))
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(i64::try_from(value).map_or(Value::Float(value as f64), Value::Int))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Value, E> {
        Ok(Value::Float(value))
    }

    fn visit_str<E>(self, value: &str) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Value, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(items)).map(Value::List)
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<Value, A::Error> {
        Properties::deserialize(de::value::MapAccessDeserializer::new(entries)).map(Value::Map)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

/// For a field where null and absence mean different things.
pub(crate) fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// Graph properties in JSON that survives a JavaScript parser: `{"$int": "…"}` is an integer beyond
/// 2^53, `{"$float": "…"}` a float that is whole or not finite, and `{"$map": {…}}` a map that
/// would read as one of these.
#[derive(Clone, Debug, PartialEq)]
pub struct Tagged(pub Properties);

impl Tagged {
    /// Whether `JSON.parse` would change this value, or take it for a tag.
    pub fn needs_tag(value: &Value) -> bool {
        match value {
            Value::Int(int) => int.unsigned_abs() >= 1 << 53,
            Value::Float(float) => !float.is_finite() || float.fract() == 0.0,
            Value::Map(entries) => Tagged::looks_like_a_tag(entries),
            _ => false,
        }
    }

    pub fn looks_like_a_tag(entries: &Properties) -> bool {
        sole_tag(entries).is_some()
    }
}

fn sole_tag(entries: &Properties) -> Option<(&str, &Value)> {
    let (key, value) = entries.first_key_value().filter(|_| entries.len() == 1)?;
    matches!(key.as_str(), "$int" | "$float" | "$map").then_some((key, value))
}

fn tag_each(entries: &Properties) -> Properties {
    entries.iter().map(|(key, value)| (key.clone(), tag(value))).collect()
}

fn tag(value: &Value) -> Value {
    let wrap = |tag: &str, inner| Value::Map(Properties::from([(tag.to_owned(), inner)]));
    match value {
        Value::Int(int) if Tagged::needs_tag(value) => wrap("$int", Value::Text(int.to_string())),
        Value::Float(float) if Tagged::needs_tag(value) => {
            wrap("$float", Value::Text(format!("{float:?}").replace("inf", "Infinity")))
        }
        Value::List(items) => Value::List(items.iter().map(tag).collect()),
        Value::Map(entries) if Tagged::needs_tag(value) => {
            wrap("$map", Value::Map(tag_each(entries)))
        }
        Value::Map(entries) => Value::Map(tag_each(entries)),
        _ => value.clone(),
    }
}

fn untag_each(entries: &Properties) -> Option<Properties> {
    entries.iter().map(|(key, value)| Some((key.clone(), untag(value)?))).collect()
}

fn untag(value: &Value) -> Option<Value> {
    match value {
        Value::List(items) => items.iter().map(untag).collect::<Option<_>>().map(Value::List),
        Value::Map(entries) => match sole_tag(entries) {
            None => untag_each(entries).map(Value::Map),
            Some(("$int", Value::Text(digits))) => digits.parse().ok().map(Value::Int),
            Some(("$float", Value::Text(digits))) => digits.parse().ok().map(Value::Float),
            Some(("$map", Value::Map(inner))) => untag_each(inner).map(Value::Map),
            Some(_) => None,
        },
        _ => Some(value.clone()),
    }
}

impl Serialize for Tagged {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        tag(&Value::Map(self.0.clone())).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Tagged {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match untag(&Value::deserialize(deserializer)?) {
            Some(Value::Map(entries)) => Ok(Tagged(entries)),
            _ => Err(de::Error::custom(
                "properties must be an object, with each $int, $float and $map well formed",
            )),
        }
    }
}
