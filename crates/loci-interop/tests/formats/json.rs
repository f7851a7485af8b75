use loci_core::Value;
use loci_interop::Error;
use loci_interop::json::{Style, parse, to_string};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::arbitrary;

fn restyle(text: &str, style: Style) -> String {
    to_string(&parse(text.as_bytes()).unwrap(), style)
}

#[test]
fn each_style_has_its_layout() {
    let text = r#"{"b":[1,1E0,{}],"a":"\u0001\/\ud83c\udf31"}"#;
    assert_eq!(restyle(text, Style::Report), r#"{"a": "\u0001/🌱", "b": [1, 1.0, {}]}"#);
    assert_eq!(
        restyle(text, Style::Document),
        "{\n  \"a\": \"\\u0001/🌱\",\n  \"b\": [\n    1,\n    1.0,\n    {}\n  ]\n}"
    );
    assert_eq!(
        restyle(r#"[9007199254740992, 0.5, NaN, {"$int": 1}]"#, Style::Tagged),
        r#"[{"$int":"9007199254740992"},0.5,{"$float":"NaN"},{"$map":{"$int":1}}]"#
    );
}

#[test]
fn broken_text_is_refused_with_its_place() {
    let deep = "[".repeat(100_000);
    for (text, place) in [
        (&b"{\n  \"\xc3\xa9\": tru}"[..], "line 2, column 8"),
        (b"[1,]", "line 1, column 4"),
        (b"[01]", "line 1, column 3"),
        (b"1.", "line 1, column 3"),
        (b"\"a\nb\"", "line 1, column 3"),
        (b"\"\\ud800\"", "line 1, column 8"),
        (b"\"\xff\"", "line 1, column 2"),
        (b"{} {}", "line 1, column 4"),
        (b"", "line 1, column 1"),
        (deep.as_bytes(), "line 1, column 129"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(matches!(&error, Error::Syntax(message) if message.contains(place)), "{error}");
    }
}

#[test]
fn an_integer_beyond_int64_is_refused() {
    assert_eq!(parse(b"-9223372036854775808").unwrap(), Value::Int(i64::MIN));
    assert!(matches!(parse(b"9223372036854775808"), Err(Error::Shape(_))));
}

proptest! {
    #[test]
    fn a_value_reads_back(value in arbitrary::value()) {
        for style in [Style::Document, Style::Report] {
            prop_assert_eq!(&parse(to_string(&value, style).as_bytes()).unwrap(), &value);
        }
    }

    #[test]
    fn changed_text_is_judged_as_serde_json_judges_it(
        value in arbitrary::value(),
        at: Index,
        byte in prop::sample::select(&b"\"\\[]{},: u0-.\n\xc3"[..]),
    ) {
        let mut text = to_string(&value, Style::Report).into_bytes();
        *at.get_mut(&mut text) = byte;
        let theirs = serde_json::from_slice::<serde_json::Value>(&text);
        let ours = parse(&text);
        let out_of_range = matches!(ours, Err(Error::Shape(_)))
            || theirs.as_ref().is_err_and(|error| error.to_string().contains("out of range"));
        prop_assert!(out_of_range || ours.is_ok() == theirs.is_ok());
    }
}
