//! Finds the symbols that belong to a name, and the parts that a name is made of.

use super::characters::{Class, class_at, class_before, run_end};

/// Enough for `://` and `/../`.
const MAX_JOINER_BYTES: usize = 4;

/// What is attached to the end of a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    None,
    /// `Ada's`
    Possessive,
    /// `don't`, `we'll`. Any other apostrophe parts two words, as in `l'été`.
    Contraction,
    /// `C++`, `F#`
    Symbols,
}

/// What is attached to the word that ends at `at`, and where that ends.
#[inline]
pub(super) fn ending(text: &str, at: usize) -> (Ending, usize) {
    match &text.as_bytes()[at..] {
        [b'\'', ..] => {
            let end = run_end(text, at + 1, Class::Word);
            let is = |suffix: &str| text[at + 1..end].eq_ignore_ascii_case(suffix);
            if is("s") {
                (Ending::Possessive, end)
            } else if ["t", "m", "d", "re", "ve", "ll"].into_iter().any(is) {
                (Ending::Contraction, end)
            } else {
                (Ending::None, at)
            }
        }
        [b'+', b'+', ..] => (Ending::Symbols, at + 2),
        [b'+' | b'#', ..] if class_at(text, at + 1).0 != Class::Word => (Ending::Symbols, at + 1),
        _ => (Ending::None, at),
    }
}

/// Where the sign before the word at `at` starts, as in `.env`, `#412`, `@ada`, `$HOME`, `--force`.
#[inline]
pub(super) fn sigil_start(text: &str, at: usize) -> Option<usize> {
    let start = match &text.as_bytes()[..at] {
        [.., b'.', b'.'] => return None,
        [.., b'-', b'-'] => at - 2,
        [.., b'.' | b'#' | b'@' | b'$' | b'-'] => at - 1,
        _ => return None,
    };
    (class_before(text, start) != Class::Word).then_some(start)
}

/// Where the next word starts, if symbols at `at` join it to the last, as in `a/b` or `std::fs`.
#[inline]
pub(super) fn joined_word(text: &str, at: usize) -> Option<usize> {
    let rest = &text.as_bytes()[at..];
    let is_joiner = |byte: &&u8| {
        matches!(byte, b'-' | b'_' | b'/' | b'\\' | b'.' | b':' | b'@' | b'&' | b'+' | b'#')
    };
    let length = rest.iter().take(MAX_JOINER_BYTES).take_while(is_joiner).count();
    // A dash or an ellipsis, typed as in prose.
    let is_pause = matches!(&rest[..length], [] | [b'-', b'-', ..] | [b'.', b'.', ..]);
    (!is_pause && class_at(text, at + length).0 == Class::Word).then_some(at + length)
}

/// Calls `found` with each offset at which a part starts: `parseHTTPHeader` has three, `utf8` two.
#[inline]
pub(super) fn for_each_part_boundary(word: &str, mut found: impl FnMut(usize)) {
    let bytes = word.as_bytes();
    if bytes[0].is_ascii_alphabetic() && bytes[1..].iter().all(u8::is_ascii_lowercase) {
        return;
    }
    // Letters and digits that keep alternating are a hash, whose pieces mean nothing.
    let changes = bytes.windows(2).filter(|two| two[0].is_ascii_digit() != two[1].is_ascii_digit());
    if changes.count() > 2 {
        return;
    }
    for ((_, before), (at, c)) in word.char_indices().zip(word.char_indices().skip(1)) {
        let rest = &word[at + c.len_utf8()..];
        // The `s` of `URLs` does not start a word.
        let starts_word = rest != "s" && rest.starts_with(char::is_lowercase);
        let case_rises =
            c.is_uppercase() && (before.is_lowercase() || (before.is_uppercase() && starts_word));
        if case_rises || before.is_ascii_digit() != c.is_ascii_digit() {
            found(at);
        }
    }
}
