//! Reduces the forms of a word to one term, and remembers the answers.

use std::borrow::Cow;

use rust_stemmers::{Algorithm, Stemmer};
use rustc_hash::FxHashMap;

use super::irregular;

/// At this many words the cache starts again, which keeps it to 6 MiB.
const CACHED_WORDS: usize = 110_000;

/// Anything longer is not a word of a language.
const MAX_WORD_BYTES: usize = 48;

/// A word of up to 23 bytes and then its length, so that looking one up follows no pointer.
type Short = [u8; 24];

fn shorten(word: &str) -> Option<Short> {
    let mut short = [0; 24];
    short[..23].get_mut(..word.len())?.copy_from_slice(word.as_bytes());
    short[23] = word.len() as u8;
    Some(short)
}

#[derive(Default)]
pub(super) struct Stems {
    known: FxHashMap<Short, Short>,
    /// The last stem that was given.
    last: String,
}

impl Stems {
    /// The stem of a folded word. It is never empty.
    pub(super) fn of<'a>(&'a mut self, word: &'a str) -> &'a str {
        if word.len() <= 2 || word.len() > MAX_WORD_BYTES || word.as_bytes()[0].is_ascii_digit() {
            return word;
        }
        let key = shorten(word);
        self.last.clear();
        if let Some(known) = key.and_then(|key| self.known.get(&key)) {
            let bytes = &known[..usize::from(known[23])];
            // Most stems are a start of their word, which is known to be text without a check.
            if word.as_bytes().starts_with(bytes) {
                return &word[..bytes.len()];
            }
            self.last.push_str(&String::from_utf8_lossy(bytes));
            return &self.last;
        }
        if self.known.len() == CACHED_WORDS {
            self.known.clear();
        }
        self.last.push_str(&stem(word));
        self.known.extend(key.zip(shorten(&self.last)));
        &self.last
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
