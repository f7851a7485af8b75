/// The positions of a word's set bits, rising.
#[inline]
pub fn ones(mut bits: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let position = (bits != 0).then(|| bits.trailing_zeros())?;
        bits &= bits - 1;
        Some(position)
    })
}

fn nth_one(bits: u64, place: usize) -> Option<u32> {
    (place < bits.count_ones() as usize).then(|| ones(bits).nth(place))?
}

/// A set of ids as a bitmap, which spans only the words from its first id to its last.
#[derive(Clone, Default)]
pub struct IdSet {
    first_word: u32,
    words: Vec<u64>,
}

impl IdSet {
    pub fn of_rising(ids: &[u32]) -> IdSet {
        let mut set = IdSet::default();
        // The ends first, so that it grows once.
        ids.first().into_iter().chain(ids.last()).chain(ids).for_each(|&id| set.insert(id));
        set
    }

    /// The word with ids from `64 × index`.
    #[inline]
    pub fn word(&self, index: u32) -> u64 {
        self.words.get(index.wrapping_sub(self.first_word) as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub fn contains(&self, id: u32) -> bool {
        self.word(id / 64) >> (id % 64) & 1 == 1
    }

    /// The 64 ids from `first`, as bits.
    #[inline]
    pub fn bits_from(&self, first: u32) -> u64 {
        let two = u128::from(self.word(first / 64 + 1)) << 64 | u128::from(self.word(first / 64));
        (two >> (first % 64)) as u64
    }

    /// `size` of its `count` members, evenly spaced: those at the places `i × count / size`.
    pub fn sample(&self, count: usize, size: usize) -> Vec<u32> {
        let (mut sample, mut passed) = (Vec::with_capacity(size), 0);
        for (index, &word) in self.span().zip(&self.words) {
            while sample.len() < size
                && let Some(bit) = nth_one(word, sample.len() * count / size - passed)
            {
                sample.push(64 * index + bit);
            }
            passed += word.count_ones() as usize;
        }
        sample
    }

    /// The indexes of the words that may hold an id.
    pub fn span(&self) -> std::ops::Range<u32> {
        self.first_word..self.first_word + self.words.len() as u32
    }

    #[inline]
    pub fn add_word(&mut self, index: u32, bits: u64) {
        if !self.words.is_empty() && index == self.span().end {
            return self.words.push(bits);
        }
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
