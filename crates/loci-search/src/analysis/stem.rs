//! Reduces the forms of a word to one term, and remembers the answers.

use std::borrow::Cow;

use rust_stemmers::{Algorithm, Stemmer};
use rustc_hash::FxHashMap;

use super::irregular;

/// At this many words the cache starts again, which keeps it to a few megabytes.
const CACHED_WORDS: usize = 50_000;

/// Anything longer is not a word of a language.
const MAX_WORD_BYTES: usize = 48;

#[derive(Default)]
pub(super) struct Stems {
    /// Each word's index in `stems`.
    known: FxHashMap<Box<str>, usize>,
    stems: Vec<Box<str>>,
}

impl Stems {
    /// The stem of a folded word. It is never empty.
    pub(super) fn of<'a>(&'a mut self, word: &'a str) -> &'a str {
        if word.len() <= 2 || word.len() > MAX_WORD_BYTES || word.as_bytes()[0].is_ascii_digit() {
            return word;
        }
        if let Some(&index) = self.known.get(word) {
            return &self.stems[index];
        }
        if self.stems.len() == CACHED_WORDS {
            self.known.clear();
            self.stems.clear();
        }
        let index = self.stems.len();
        self.known.insert(word.into(), index);
        self.stems.push(stem(word).into());
        &self.stems[index]
    }
}

/// The script is the only sign of a word's language. English rules also take the plural `s` from
/// French and Spanish.
fn stem(word: &str) -> Cow<'_, str> {
    let stem = if word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        Stemmer::create(Algorithm::English).stem(irregular::base_form(word))
    } else if word.chars().all(|c| matches!(c, 'а'..='я')) {
        Stemmer::create(Algorithm::Russian).stem(word)
    } else {
        Cow::Borrowed(word)
    };
    if stem.is_empty() { Cow::Borrowed(word) } else { stem }
}
