//! Turns text into the terms that keyword search indexes and looks up.
//!
//! A memory and a question go through the same steps, so a question has no syntax:
//!
//! | Text | Terms |
//! | --- | --- |
//! | `Bought Straßen cafés` | `buy`, `strassen`, `cafe` |
//! | `ABC-123`, `maxRetries` | the whole, each part, and each pair of parts with a space between |
//! | `C++`, `.env`, `don't` | kept with their symbols |
//! | `東京都` | each character, and each pair of them |
//!
//! Stop words are terms like any other. The work is linear in the length of the text.

mod characters;
mod fold;
mod irregular;
mod names;
mod scripts;
mod stem;

use std::fmt::Write;

use characters::{Class, class_at, class_before, run_end};
use names::Ending;
use stem::Stems;

/// Changes whenever the same text would give other terms, so that a file's postings can be rebuilt.
pub const VERSION: u32 = 1;

/// The most bytes in a term. A longer one keeps its start and a hash of the whole.
pub const MAX_TERM_BYTES: usize = 64;

/// Longer runs of punctuation are rules and decoration, not operators.
const MAX_OPERATOR_BYTES: usize = 3;

/// Holds the buffers and caches that make analysing many texts cheap.
#[derive(Default)]
pub struct Analyzer {
    normalized: String,
    words: WordAnalyzer,
}

impl Analyzer {
    /// Calls `emit` with each term of `text`, repeats included, and returns the text's length in words.
    pub fn analyze(&mut self, text: &str, mut emit: impl FnMut(&str)) -> u32 {
        let mut emit = |term: &str| match term.len() {
            0..=MAX_TERM_BYTES => emit(term),
            _ => emit(&shortened(term)),
        };
        let text = fold::normalize(text, &mut self.normalized);
        let mut quotes = Quotes::default();
        let (mut at, mut length) = (0, 0);
        while at < text.len() {
            let (class, width) = class_at(text, at);
            let (end, words) = match class {
                Class::Space => (at + width, 0),
                Class::Word => self.words.name(text, at, &mut emit),
                Class::Unspaced => {
                    let end = run_end(text, at, class);
                    (end, scripts::unspaced(&text[at..end], &mut emit))
                }
                Class::Pictograph => {
                    emit(&text[at..at + width]);
                    (at + width, 1)
                }
                Class::Punctuation => {
                    let end = run_end(text, at, class);
                    let sides = (class_before(text, at), class_at(text, end).0);
                    if sides == (Class::Space, Class::Space) && end - at <= MAX_OPERATOR_BYTES {
                        emit(&text[at..end]);
                    } else if sides != (Class::Word, Class::Word) {
                        quotes.count(&text[at..end]);
                    }
                    (end, 0)
                }
            };
            at = end;
            length += words;
        }
        quotes.emit_unpaired(&mut emit);
        length
    }
}

/// A quote mark with no partner means something, such as inches, so it can be searched for.
#[derive(Default)]
struct Quotes {
    single_open: bool,
    double_open: bool,
}

impl Quotes {
    fn count(&mut self, punctuation: &str) {
        for byte in punctuation.bytes() {
            self.single_open ^= byte == b'\'';
            self.double_open ^= byte == b'"';
        }
    }

    fn emit_unpaired(self, emit: &mut impl FnMut(&str)) {
        if self.single_open {
            emit("'");
        }
        if self.double_open {
            emit("\"");
        }
    }
}

/// Analyses the words of scripts that put spaces between them.
#[derive(Default)]
struct WordAnalyzer {
    stems: Stems,
    folded: String,
    /// The stem of the last part of the name being read, or nothing at its start.
    previous: String,
}

impl WordAnalyzer {
    /// Reads a word, or several joined by symbols. Returns where they end and how many they are.
    fn name(&mut self, text: &str, start: usize, emit: &mut impl FnMut(&str)) -> (usize, u32) {
        self.previous.clear();
        let (mut at, mut words) = (start, 0);
        loop {
            words += 1;
            let word_end = run_end(text, at, Class::Word);
            let word = &text[at..word_end];
            if let Some(sigil) = names::sigil_start(text, at) {
                emit(fold::case(&text[sigil..word_end], &mut self.folded));
            }
            let (ending, end) = names::ending(text, word_end);
            if matches!(ending, Ending::Contraction | Ending::Symbols) {
                emit(fold::case(&text[at..end], &mut self.folded));
            }
            // `C++` is not about C, nor `don't` about Don, but `Notepad++` is a notepad.
            match ending {
                Ending::Contraction => self.previous.clear(),
                Ending::Symbols if word.len() <= 2 => self.previous.clear(),
                _ => self.word(word, emit),
            }
            if let Some(next) = names::joined_word(text, end) {
                at = next;
                continue;
            }
            if words > 1 {
                let name_end = if ending == Ending::Possessive { word_end } else { end };
                emit(fold::case(&text[start..name_end], &mut self.folded));
            }
            return (end, words);
        }
    }

    fn word(&mut self, word: &str, emit: &mut impl FnMut(&str)) {
        let mut start = 0;
        names::for_each_part_boundary(word, |boundary| {
            self.part(&word[start..boundary], emit);
            start = boundary;
        });
        self.part(&word[start..], emit);
        if start > 0 {
            emit(self.stems.of(fold::case(word, &mut self.folded)));
        }
    }

    fn part(&mut self, part: &str, emit: &mut impl FnMut(&str)) {
        let folded = fold::case(part, &mut self.folded);
        let stem = self.stems.of(folded);
        emit(stem);
        if !folded.is_ascii() {
            scripts::without_clitics(folded, emit);
        }
        if !self.previous.is_empty() {
            self.previous.push(' ');
            self.previous.push_str(stem);
            emit(&self.previous);
            self.previous.clear();
        }
        self.previous.push_str(stem);
    }
}

fn shortened(term: &str) -> String {
    const HASH_DIGITS: usize = 16;
    let kept = (0..=MAX_TERM_BYTES - HASH_DIGITS).rfind(|&at| term.is_char_boundary(at));
    let mut short = term[..kept.unwrap_or(0)].to_owned();
    let hash = xxhash_rust::xxh3::xxh3_64(term.as_bytes());
    write!(short, "{hash:0HASH_DIGITS$x}").expect("a string accepts any write");
    short
}

#[cfg(test)]
mod tests;
