//! Values as Python's `repr` prints them. Identity strings and liel's JSON are defined by it.

use std::fmt::Write;

use unicode_general_category::get_general_category;

use crate::Value;

/// The value as Python shows it, with the keys of maps sorted.
pub fn repr(value: &Value) -> String {
    let mut out = String::new();
    push_value(&mut out, value);
    out
}

/// Appends what [`repr`] returns.
pub fn push_value(out: &mut String, value: &Value) {
    match value {
        Value::Null => out.push_str("None"),
        Value::Bool(true) => out.push_str("True"),
        Value::Bool(false) => out.push_str("False"),
        Value::Int(number) => out.push_str(itoa::Buffer::new().format(*number)),
        Value::Float(number) => push_float(out, *number),
        Value::Text(text) => push_text(out, text),
        Value::List(items) => {
            out.push('[');
            for (position, item) in items.iter().enumerate() {
                out.push_str(if position == 0 { "" } else { ", " });
                push_value(out, item);
            }
            out.push(']');
        }
        Value::Map(entries) => {
            out.push('{');
            for (position, (key, item)) in entries.iter().enumerate() {
                out.push_str(if position == 0 { "" } else { ", " });
                push_text(out, key);
                out.push_str(": ");
                push_value(out, item);
            }
            out.push('}');
        }
    }
}

/// Appends the shortest digits that read back as `number`, laid out as Python does.
pub fn push_float(out: &mut String, number: f64) {
    if number.is_nan() {
        return out.push_str("nan");
    }
    if number.is_sign_negative() {
        out.push('-');
    }
    if number.is_infinite() {
        return out.push_str("inf");
    }
    // Ryu, like Python, breaks a tie between two shortest forms to even; `format!` does not.
    let mut buffer = ryu::Buffer::new();
    let shortest = buffer.format_finite(number.abs());
    if let Some((mantissa, exponent)) = shortest.split_once('e') {
        let (sign, size) = exponent.strip_prefix('-').map_or(('+', exponent), |size| ('-', size));
        let _ = write!(out, "{mantissa}e{sign}{size:0>2}");
    } else if let Some(digits) = shortest.strip_prefix("0.0000") {
        // The one magnitude that Ryu writes plainly and Python does not.
        let (first, rest) = digits.split_at(1);
        let _ = write!(out, "{first}{}{rest}e-05", if rest.is_empty() { "" } else { "." });
    } else {
        out.push_str(shortest);
    }
}

/// Appends the text in quotes, with what Python does not print escaped.
pub fn push_text(out: &mut String, text: &str) {
    let quote = if text.contains('\'') && !text.contains('"') { '"' } else { '\'' };
    out.push(quote);
    for character in text.chars() {
        match character {
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\t' => out.push_str("\\t"),
            _ if character == '\\' || character == quote => out.extend(['\\', character]),
            _ if is_printable(character) => out.push(character),
            _ => {
                let _ = match u32::from(character) {
                    code @ ..=0xff => write!(out, "\\x{code:02x}"),
                    code @ ..=0xffff => write!(out, "\\u{code:04x}"),
                    code => write!(out, "\\U{code:08x}"),
                };
            }
        }
    }
    out.push(quote);
}

fn is_printable(character: char) -> bool {
    matches!(character, ' '..='~')
        || !get_general_category(character).abbreviation().starts_with(['C', 'Z'])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn floats_are_laid_out_as_python_does() {
        for expected in [
            "0.0",
            "-0.0",
            "1.0",
            "0.0001",
            "0.00012",
            "1e-05",
            "-9.9e-05",
            "1.5e-07",
            "1000000000000000.0",
            "9999999999999998.0",
            "1e+16",
            "1.2345678901234568e+17",
            "562949953421312.2",
            "5e-324",
            "1.7976931348623157e+308",
            "nan",
            "-inf",
        ] {
            assert_eq!(repr(&Value::Float(expected.parse().unwrap())), expected);
        }
    }

    #[test]
    fn text_is_quoted_as_python_does() {
        for (text, expected) in [
            ("it's", r#""it's""#),
            ("both ' and \"", r#"'both \' and "'"#),
            ("a\\\n\t\x7f", r"'a\\\n\t\x7f'"),
            ("\u{a0}\u{200b}\u{e0001}港 🌱", r"'\xa0\u200b\U000e0001港 🌱'"),
        ] {
            assert_eq!(repr(&text.into()), expected);
        }
    }

    proptest! {
        #[test]
        fn a_float_reads_back_the_same(number in any::<f64>()) {
            let read: f64 = repr(&Value::Float(number)).parse().unwrap();
            prop_assert_eq!(read.to_bits(), number.to_bits());
        }
    }
}
