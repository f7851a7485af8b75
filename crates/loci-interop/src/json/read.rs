//! A pull parser, so that a large document need not become one tree.

use loci_core::{Properties, Value};

use crate::{Error, Result};

/// Guards the stack. Stored values have a lower limit of their own.
const MAX_NESTING: usize = 128;

/// Reads a whole document. Like Python, it takes `NaN` and `Infinity`.
pub fn parse(bytes: &[u8]) -> Result<Value> {
    let mut parser = Parser::new(bytes)?;
    let value = parser.value()?;
    parser.finish()?;
    Ok(value)
}

/// A position in a JSON text. Each method consumes one value.
pub struct Parser<'a> {
    text: &'a str,
    at: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        match str::from_utf8(bytes) {
            Ok(text) => Ok(Parser { text, at: 0, nesting: 0 }),
            Err(error) => {
                let place = place(&bytes[..error.valid_up_to()]);
                Err(Error::Syntax(format!("invalid JSON at {place}: the text is not UTF-8")))
            }
        }
    }

    /// The first byte of the next value.
    pub fn peek(&mut self) -> Option<u8> {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
        self.byte()
    }

    /// Requires that nothing but white space is left.
    pub fn finish(mut self) -> Result<()> {
        self.peek().map_or(Ok(()), |_| Err(self.expected("the end of the text")))
    }

    /// Calls `item` at each item of an array, which it must consume.
    pub fn array(&mut self, item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.container(b'[', b']', item)
    }

    /// Calls `member` with each key of an object, at the value that it must consume.
    pub fn object(
        &mut self,
        mut member: impl FnMut(&mut Self, String) -> Result<()>,
    ) -> Result<()> {
        self.container(b'{', b'}', |parser| {
            let key = parser.string()?;
            parser.require(b':')?;
            member(parser, key)
        })
    }

    pub fn value(&mut self) -> Result<Value> {
        match self.peek() {
            Some(b'"') => self.string().map(Value::Text),
            Some(b'[') => {
                let mut items = Vec::new();
                self.array(|parser| parser.value().map(|item| items.push(item)))?;
                Ok(Value::List(items))
            }
            Some(b'{') => {
                let mut entries = Properties::new();
                self.object(|parser, key| {
                    entries.insert(key, parser.value()?);
                    Ok(())
                })?;
                Ok(Value::Map(entries))
            }
            _ if self.eat("null") => Ok(Value::Null),
            _ if self.eat("true") => Ok(Value::Bool(true)),
            _ if self.eat("false") => Ok(Value::Bool(false)),
            _ if self.eat("NaN") => Ok(Value::Float(f64::NAN)),
            _ if self.eat("Infinity") => Ok(Value::Float(f64::INFINITY)),
            _ if self.eat("-Infinity") => Ok(Value::Float(f64::NEG_INFINITY)),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ => Err(self.expected("a value")),
        }
    }

    fn container(
        &mut self,
        open: u8,
        close: u8,
        mut item: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.nesting == MAX_NESTING {
            return Err(self.expected(&format!("at most {MAX_NESTING} levels of nesting")));
        }
        self.require(open)?;
        self.nesting += 1;
        if self.peek() != Some(close) {
            item(self)?;
            while self.peek() == Some(b',') {
                self.at += 1;
                item(self)?;
            }
        }
        self.nesting -= 1;
        self.require(close).map_err(|_| self.expected(&format!("',' or '{}'", char::from(close))))
    }

    fn number(&mut self) -> Result<Value> {
        let start = self.at;
        self.eat("-");
        if !self.eat("0") {
            self.digits()?;
        }
        let whole_part_end = self.at;
        if self.eat(".") {
            self.digits()?;
        }
        if self.eat("e") || self.eat("E") {
            let _ = self.eat("+") || self.eat("-");
            self.digits()?;
        }
        let literal = &self.text[start..self.at];
        if self.at > whole_part_end {
            return literal.parse().map(Value::Float).map_err(|_| self.expected("a number"));
        }
        literal.parse().map(Value::Int).map_err(|_| {
            let place = place(&self.text.as_bytes()[..start]);
            Error::Shape(format!("the integer at {place} does not fit in 64 bits"))
        })
    }

    fn digits(&mut self) -> Result<()> {
        match self.skip_while(|byte| byte.is_ascii_digit()) {
            "" => Err(self.expected("a digit")),
            _ => Ok(()),
        }
    }

    fn string(&mut self) -> Result<String> {
        self.require(b'"')?;
        let mut text = String::new();
        loop {
            text.push_str(self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | ..=0x1f)));
            if self.eat("\"") {
                return Ok(text);
            }
            if !self.eat("\\") {
                return Err(self.expected("the closing '\"'"));
            }
            text.push(self.escape()?);
        }
    }

    fn escape(&mut self) -> Result<char> {
        let character = match self.byte() {
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{c}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => return self.unicode_escape(),
            _ => return Err(self.expected("an escape")),
        };
        self.at += 1;
        Ok(character)
    }

    fn unicode_escape(&mut self) -> Result<char> {
        let first = self.code_unit()?;
        let second = if (0xd800..0xdc00).contains(&first) && self.eat("\\") {
            Some(self.code_unit()?)
        } else {
            None
        };
        char::decode_utf16([first].into_iter().chain(second))
            .next()
            .and_then(Result::ok)
            .ok_or_else(|| self.expected("both halves of a surrogate pair"))
    }

    fn code_unit(&mut self) -> Result<u16> {
        let unit = (self.text.get(self.at..self.at + 5))
            .and_then(|escape| escape.strip_prefix('u'))
            .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .and_then(|digits| u16::from_str_radix(digits, 16).ok())
            .ok_or_else(|| self.expected("'u' and four hex digits"))?;
        self.at += 5;
        Ok(unit)
    }

    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// `keep` must treat all bytes of a character alike.
    fn skip_while(&mut self, keep: impl Fn(u8) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let length = rest.bytes().position(|byte| !keep(byte)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn eat(&mut self, word: &str) -> bool {
        let found = self.text[self.at..].starts_with(word);
        self.at += if found { word.len() } else { 0 };
        found
    }

    fn require(&mut self, byte: u8) -> Result<()> {
        if self.peek() != Some(byte) {
            return Err(self.expected(&format!("'{}'", char::from(byte))));
        }
        self.at += 1;
        Ok(())
    }

    fn expected(&self, what: &str) -> Error {
        let place = place(&self.text.as_bytes()[..self.at]);
        let cut_short = if self.at == self.text.len() { ", but the text ends" } else { "" };
        Error::Syntax(format!("invalid JSON at {place}: expected {what}{cut_short}"))
    }
}

/// The line and the column, from 1 and in characters, of what follows `before`.
fn place(before: &[u8]) -> String {
    let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
    let last_line = before.iter().rev().take_while(|&&byte| byte != b'\n');
    let column = 1 + last_line.filter(|&&byte| byte & 0xc0 != 0x80).count();
    format!("line {line}, column {column}")
}
