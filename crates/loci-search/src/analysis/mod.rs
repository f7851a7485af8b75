//! Turns text into the terms that keyword search indexes and looks up.

/// Changes whenever the same text would give other terms, so that a file's postings can be rebuilt.
pub const VERSION: u32 = 1;

/// Holds the buffers and caches that make analysing many texts cheap.
#[derive(Default)]
pub struct Analyzer {}

impl Analyzer {
    /// Calls `emit` with each term of `text`, repeats included, and returns the text's length in words.
    pub fn analyze(&mut self, text: &str, mut emit: impl FnMut(&str)) -> u32 {
        let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        words.map(|word| emit(&word.to_lowercase())).count() as u32
    }
}
