//! Removes the differences that a reader would not search by: form, accents and case.

use caseless::Caseless;
use unicode_normalization::UnicodeNormalization;

/// The text in compatibility form, without accents or invisible characters. Case is kept, because
/// it marks the parts of a name. ASCII is passed through untouched.
pub(super) fn normalize<'a>(text: &'a str, buffer: &'a mut String) -> &'a str {
    if text.is_ascii() {
        return text;
    }
    buffer.clear();
    let mut rest = text;
    while let Some(start) = rest.bytes().position(|byte| !byte.is_ascii()) {
        let length = rest[start..].bytes().position(|byte| byte.is_ascii());
        let end = length.map_or(rest.len(), |length| start + length);
        buffer.push_str(&rest[..start]);
        let mut previous = ' ';
        let kept = rest[start..end].chars().map(before_decomposing).nfkd().filter(|&c| {
            // Russian counts й as a letter of its own, and its stemmer needs it.
            let is_short_i = c == '\u{0306}' && matches!(previous, 'и' | 'И');
            previous = c;
            is_short_i || !(is_accent(c) || is_invisible(c))
        });
        buffer.extend(kept.map(usual_variant).nfc());
        rest = &rest[end..];
    }
    buffer.push_str(rest);
    buffer
}

/// Normalised text with its case fully folded, so that `ß` is `ss`.
pub(super) fn case<'a>(text: &str, buffer: &'a mut String) -> &'a str {
    buffer.clear();
    if text.is_ascii() {
        buffer.push_str(text);
        buffer.make_ascii_lowercase();
        return buffer;
    }
    for c in text.chars().default_case_fold() {
        // These letters carry their accent in their shape, so decomposing leaves them alone.
        match c {
            'æ' => buffer.push_str("ae"),
            'œ' => buffer.push_str("oe"),
            'þ' => buffer.push_str("th"),
            'ð' | 'đ' => buffer.push('d'),
            'ħ' => buffer.push('h'),
            'ı' => buffer.push('i'),
            'ł' => buffer.push('l'),
            'ø' => buffer.push('o'),
            _ => buffer.push(c),
        }
    }
    buffer
}

/// Decomposing would make letters of a trade mark sign, and a space of an accent typed as an
/// apostrophe.
fn before_decomposing(c: char) -> char {
    match c {
        '™' | '℠' => ' ',
        '´' => '\'',
        _ => c,
    }
}

/// Marks that writers often leave out. The vowel signs of Indic scripts and Thai are not among them.
fn is_accent(c: char) -> bool {
    matches!(c,
        '\u{0300}'..='\u{036F}' | '\u{1AB0}'..='\u{1AFF}' | '\u{1DC0}'..='\u{1DFF}'
        | '\u{20D0}'..='\u{20FF}'
        // Hebrew points
        | '\u{0591}'..='\u{05BD}' | '\u{05BF}' | '\u{05C1}' | '\u{05C2}' | '\u{05C7}'
        // Arabic vowels, hamza and the stroke that stretches a word
        | '\u{0610}'..='\u{061A}' | '\u{064B}'..='\u{065F}' | '\u{0670}' | '\u{0640}')
}

/// Soft hyphens, joiners, direction marks, variation selectors and skin tones.
fn is_invisible(c: char) -> bool {
    matches!(c,
        '\u{00AD}' | '\u{200C}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}'
        | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}' | '\u{1F3FB}'..='\u{1F3FF}'
        | '\u{E0000}'..='\u{E01EF}')
}

fn usual_variant(c: char) -> char {
    match c {
        '‘' | '’' | 'ʼ' => '\'',
        '“' | '”' | '„' => '"',
        '\u{2010}' | '\u{2012}' | '\u{2013}' | '\u{2212}' => '-',
        '♯' => '#',
        // Arabic and Persian letters that keyboards and writers exchange, and their digits.
        '\u{0629}' => '\u{0647}',
        '\u{0649}' | '\u{06CC}' => '\u{064A}',
        '\u{06A9}' => '\u{0643}',
        '\u{0671}' => '\u{0627}',
        '\u{0660}'..='\u{0669}' | '\u{06F0}'..='\u{06F9}' => char::from(b'0' + (c as u8 & 0xF)),
        _ => c,
    }
}
