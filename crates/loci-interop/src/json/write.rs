//! A streaming writer. An object's keys go in the order in which the caller gives them.

use std::fmt::Write;

use loci_core::graph::repr::push_float;
use loci_core::{Properties, Tagged, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// liel's exports, manifests and signatures: an item to a line, indented by two spaces.
    Document,
    /// liel's reports: one line, with a space after each `,` and `:`.
    Report,
    /// No white space, and a tag around each value that `JSON.parse` would change: `{"$int":"…"}`,
    /// `{"$float":"…"}`, and `{"$map":{…}}` for a map that looks like a tag.
    Tagged,
}

/// The value as JSON, with no final newline.
pub fn to_string(value: &Value, style: Style) -> String {
    let mut writer = Writer::new(style);
    writer.value(value);
    writer.finish()
}

/// Builds a JSON text in one [`Style`].
pub struct Writer {
    out: String,
    style: Style,
    depth: usize,
    position: Position,
    non_finite: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    FirstItem,
    LaterItem,
    /// After a key, or at the very start.
    Value,
}

impl Writer {
    pub fn new(style: Style) -> Self {
        let position = Position::Value;
        Writer { out: String::new(), style, depth: 0, position, non_finite: false }
    }

    /// How many bytes have been written.
    pub fn size(&self) -> usize {
        self.out.len()
    }

    /// Whether NaN or an infinity was written, which strict JSON does not have.
    pub fn wrote_non_finite(&self) -> bool {
        self.non_finite
    }

    pub fn finish(self) -> String {
        self.out
    }

    pub fn begin_array(&mut self) {
        self.open('[');
    }

    pub fn end_array(&mut self) {
        self.close(']');
    }

    pub fn begin_object(&mut self) {
        self.open('{');
    }

    pub fn end_object(&mut self) {
        self.close('}');
    }

    /// An object whose members `members` writes.
    pub fn object(&mut self, members: impl FnOnce(&mut Self)) {
        self.begin_object();
        members(self);
        self.end_object();
    }

    /// An array of what `write` makes of each item.
    pub fn array<T>(&mut self, items: impl IntoIterator<Item = T>, write: impl Fn(&mut Self, T)) {
        self.begin_array();
        items.into_iter().for_each(|item| write(self, item));
        self.end_array();
    }

    pub fn key(&mut self, key: &str) -> &mut Self {
        self.text(key);
        self.out.push(':');
        self.out.extend((self.style != Style::Tagged).then_some(' '));
        self.position = Position::Value;
        self
    }

    pub fn integer(&mut self, number: impl Into<i64>) {
        let number = number.into();
        let mut buffer = itoa::Buffer::new();
        if self.style == Style::Tagged && Tagged::needs_tag(&Value::Int(number)) {
            self.tag("$int", |writer| writer.text(buffer.format(number)));
        } else {
            self.literal(buffer.format(number));
        }
    }

    pub fn text(&mut self, text: &str) {
        self.begin_item();
        self.out.push('"');
        let is_special = |byte: u8| (byte == b'"') | (byte == b'\\') | (byte < 0x20);
        // Most text has nothing to escape, and a test that cannot stop early vectorises.
        let (mut rest, escapes) =
            (text, text.bytes().fold(false, |any, byte| any | is_special(byte)));
        while escapes && let Some(at) = rest.bytes().position(is_special) {
            self.out.push_str(&rest[..at]);
            match rest.as_bytes()[at] {
                b'"' => self.out.push_str("\\\""),
                b'\\' => self.out.push_str("\\\\"),
                0x08 => self.out.push_str("\\b"),
                b'\t' => self.out.push_str("\\t"),
                b'\n' => self.out.push_str("\\n"),
                0x0c => self.out.push_str("\\f"),
                b'\r' => self.out.push_str("\\r"),
                other => {
                    let _ = write!(self.out, "\\u{other:04x}");
                }
            }
            rest = &rest[at + 1..];
        }
        self.out.push_str(rest);
        self.out.push('"');
    }

    pub fn texts(&mut self, texts: &[String]) {
        self.array(texts, |writer, text| writer.text(text));
    }

    pub fn map(&mut self, entries: &Properties) {
        if self.style == Style::Tagged && Tagged::looks_like_a_tag(entries) {
            self.tag("$map", |writer| writer.members(entries));
        } else {
            self.members(entries);
        }
    }

    pub fn value(&mut self, value: &Value) {
        match value {
            Value::Null => self.literal("null"),
            Value::Bool(flag) => self.literal(if *flag { "true" } else { "false" }),
            Value::Int(number) => self.integer(*number),
            Value::Float(number) => self.float(*number),
            Value::Text(text) => self.text(text),
            Value::List(items) => self.array(items, Self::value),
            Value::Map(entries) => self.map(entries),
        }
    }

    fn members(&mut self, entries: &Properties) {
        self.object(|writer| entries.iter().for_each(|(key, item)| writer.key(key).value(item)));
    }

    fn float(&mut self, number: f64) {
        let mut digits = String::new();
        match number {
            f64::INFINITY => digits.push_str("Infinity"),
            f64::NEG_INFINITY => digits.push_str("-Infinity"),
            _ if number.is_nan() => digits.push_str("NaN"),
            _ => push_float(&mut digits, number),
        }
        self.non_finite |= !number.is_finite();
        if self.style == Style::Tagged && Tagged::needs_tag(&Value::Float(number)) {
            self.tag("$float", |writer| writer.text(&digits));
        } else {
            self.literal(&digits);
        }
    }

    fn tag(&mut self, name: &str, body: impl FnOnce(&mut Self)) {
        self.object(|writer| body(writer.key(name)));
    }

    fn literal(&mut self, literal: &str) {
        self.begin_item();
        self.out.push_str(literal);
    }

    #[inline]
    fn begin_item(&mut self) {
        if self.position == Position::LaterItem {
            self.out.push(',');
            self.out.extend((self.style == Style::Report).then_some(' '));
        }
        if self.position != Position::Value {
            self.break_line();
        }
        self.position = Position::LaterItem;
    }

    fn open(&mut self, bracket: char) {
        self.begin_item();
        self.out.push(bracket);
        self.depth += 1;
        self.position = Position::FirstItem;
    }

    fn close(&mut self, bracket: char) {
        self.depth -= 1;
        if self.position == Position::LaterItem {
            self.break_line();
        }
        self.out.push(bracket);
        self.position = Position::LaterItem;
    }

    fn break_line(&mut self) {
        if self.style == Style::Document {
            self.out.push('\n');
            (0..self.depth).for_each(|_| self.out.push_str("  "));
        }
    }
}
