/// The positions of a word's set bits, rising.
#[inline]
pub fn ones(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(position)
    })
}

/// A set of ids as a bitmap, which spans only the words from its first id to its last.
#[derive(Clone, Default)]
pub struct IdSet {
    first_word: u32,
    words: Vec<u64>,
}

impl IdSet {
    /// The word with ids from `64 × index`.
    #[inline]
    pub fn word(&self, index: u32) -> u64 {
        self.words.get(index.wrapping_sub(self.first_word) as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn contains(&self, id: u32) -> bool {
        self.word(id / 64) >> (id % 64) & 1 == 1
    }

    /// The indexes of the words that may hold an id.
    pub fn span(&self) -> std::ops::Range<u32> {
        self.first_word..self.first_word + self.words.len() as u32
    }

    pub fn add_word(&mut self, index: u32, bits: u64) {
        if self.words.is_empty() {
            self.first_word = index;
        } else if index < self.first_word {
            self.words.splice(..0, std::iter::repeat_n(0, (self.first_word - index) as usize));
            self.first_word = index;
        }
        let at = (index - self.first_word) as usize;
        if at >= self.words.len() {
            self.words.resize(at + 1, 0);
        }
        self.words[at] |= bits;
    }

    pub fn insert(&mut self, id: u32) {
        self.add_word(id / 64, 1 << (id % 64));
    }

    pub fn remove_word(&mut self, index: u32, bits: u64) {
        if let Some(word) = self.words.get_mut(index.wrapping_sub(self.first_word) as usize) {
            *word &= !bits;
        }
    }

    /// Keeps the ids below `end`.
    pub fn truncate(&mut self, end: u32) {
        self.words.truncate((end / 64 + 1).saturating_sub(self.first_word) as usize);
        self.remove_word(end / 64, u64::MAX << (end % 64));
    }

    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Rising.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        self.span()
            .zip(&self.words)
            .flat_map(|(index, &word)| ones(word).map(move |bit| 64 * index + bit))
    }

    pub fn try_retain<E>(&mut self, mut keep: impl FnMut(u32) -> Result<bool, E>) -> Result<(), E> {
        for (index, word) in (self.first_word..).zip(&mut self.words) {
            for bit in ones(*word) {
                *word &= !(u64::from(!keep(64 * index + bit)?) << bit);
            }
        }
        Ok(())
    }
}
