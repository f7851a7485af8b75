//! Finds words in scripts that do not set them apart.
//!
//! A dictionary would cut a sentence in one way and miss the words that it cut otherwise, and every
//! name that it lacks. Overlapping terms find them all, and rank the closest match first.

use unicode_segmentation::UnicodeSegmentation;

use super::characters::{is_hangul, is_southeast_asian};

/// Emits each grapheme of the run and each pair of them. Returns about how many words it holds.
pub(super) fn unspaced(run: &str, emit: &mut impl FnMut(&str)) -> u32 {
    let mut previous = None;
    let mut count = 0u32;
    for (at, grapheme) in run.grapheme_indices(true) {
        emit(grapheme);
        match previous {
            Some(start) => emit(&run[start..at + grapheme.len()]),
            // Korean has spaces, and its particles follow the word, so the start is worth more.
            None if grapheme.starts_with(is_hangul) => emit(&format!("^{grapheme}")),
            None => {}
        }
        previous = Some(at);
        count += 1;
    }
    count.div_ceil(if run.starts_with(is_southeast_asian) { 4 } else { 2 })
}

/// What a script writes as part of a word, in folded spelling.
struct Clitics {
    /// One of each group may come before the word, in this order.
    prefixes: &'static [&'static [&'static str]],
    suffixes: &'static [&'static str],
}

const ARABIC: Clitics = Clitics {
    prefixes: &[&["و", "ف"], &["بال", "كال", "لل", "ال", "ب", "ك", "ل"]],
    suffixes: &[
        "تها", "تهم", "تنا", "هما", "تي", "ته", "تك", "ها", "هم", "هن", "كم", "نا", "ات", "ون",
        "ين", "ان", "ه", "ي", "ك", "ا",
    ],
};

const HEBREW: Clitics = Clitics {
    prefixes: &[&["ו"], &["כש", "ש"], &["ב", "כ", "ל", "מ"], &["ה"]],
    suffixes: &[],
};

/// Emits what is left of an Arabic or Hebrew word as each conjunction, preposition, article and
/// pronoun is taken off. A word may just start with the same letter, so every step is a term.
pub(super) fn without_clitics(word: &str, emit: &mut impl FnMut(&str)) {
    let clitics = match word.chars().next() {
        Some('\u{0620}'..='\u{06D3}') => &ARABIC,
        Some('\u{05D0}'..='\u{05EA}') => &HEBREW,
        _ => return,
    };
    let has_letters = |text: &str, count: usize| text.chars().nth(count - 1).is_some();
    let without_suffix = |form: &str| {
        let mut stems = clitics.suffixes.iter().filter_map(|suffix| form.strip_suffix(suffix));
        stems.find(|stem| has_letters(stem, 2)).map(str::len)
    };
    let mut form = word;
    let mut groups = clitics.prefixes.iter();
    loop {
        if let Some(end) = without_suffix(form) {
            emit(&form[..end]);
        }
        let shorter = groups.by_ref().flat_map(|group| group.iter()).find_map(|prefix| {
            // One letter is weak evidence of a prefix, so it must leave more of a word.
            let least = if has_letters(prefix, 2) { 2 } else { 3 };
            form.strip_prefix(prefix).filter(|rest| has_letters(rest, least))
        });
        let Some(shorter) = shorter else { return };
        emit(shorter);
        form = shorter;
    }
}
