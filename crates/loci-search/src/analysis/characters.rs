//! Sorts characters into the few kinds that decide where a term ends.

use unicode_normalization::char::is_combining_mark;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    /// A letter, digit or mark of a script that puts spaces between words.
    Word,
    /// A character of a script that does not, or of Korean, which joins particles to its words.
    Unspaced,
    Pictograph,
    /// ASCII punctuation and symbols.
    Punctuation,
    /// Anything else, and both ends of the text.
    Space,
}

/// The class of the character at a byte offset, and its width in bytes.
#[inline]
pub(super) fn class_at(text: &str, at: usize) -> (Class, usize) {
    match text.as_bytes().get(at) {
        Some(&byte) if byte.is_ascii() => (ascii_class(byte), 1),
        _ => text[at..].chars().next().map_or((Class::Space, 0), |c| (class_of(c), c.len_utf8())),
    }
}

/// The class of the character that ends at a byte offset.
pub(super) fn class_before(text: &str, at: usize) -> Class {
    text[..at].chars().next_back().map_or(Class::Space, class_of)
}

/// Where the run of characters of one class that starts at `at` ends.
#[inline]
pub(super) fn run_end(text: &str, mut at: usize, class: Class) -> usize {
    loop {
        match class_at(text, at) {
            (found, width) if found == class && width > 0 => at += width,
            _ => return at,
        }
    }
}

pub(super) fn is_hangul(c: char) -> bool {
    matches!(c, '\u{1100}'..='\u{11FF}' | '\u{AC00}'..='\u{D7FF}')
}

/// Thai, Lao, Myanmar and Khmer, which spell by sound and so take several characters for a word.
pub(super) fn is_southeast_asian(c: char) -> bool {
    matches!(c, '\u{0E00}'..='\u{0EFF}' | '\u{1000}'..='\u{109F}' | '\u{1780}'..='\u{17FF}')
}

fn is_han_or_kana(c: char) -> bool {
    matches!(c,
        '\u{3005}'..='\u{3007}' | '\u{3040}'..='\u{312F}' | '\u{31F0}'..='\u{31FF}'
        | '\u{3400}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..='\u{3FFFF}')
}

fn is_pictograph(c: char) -> bool {
    matches!(c, '\u{2600}'..='\u{27BF}' | '\u{2B00}'..='\u{2BFF}' | '\u{1F000}'..='\u{1FAFF}')
}

#[inline]
fn ascii_class(byte: u8) -> Class {
    if byte.is_ascii_alphanumeric() {
        Class::Word
    } else if byte.is_ascii_punctuation() {
        Class::Punctuation
    } else {
        Class::Space
    }
}

fn class_of(c: char) -> Class {
    if c.is_ascii() {
        ascii_class(c as u8)
    } else if is_pictograph(c) {
        Class::Pictograph
    } else if !c.is_alphanumeric() && !is_combining_mark(c) {
        Class::Space
    } else if is_han_or_kana(c) || is_hangul(c) || is_southeast_asian(c) {
        Class::Unspaced
    } else {
        Class::Word
    }
}
