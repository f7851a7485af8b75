//! The two columns that recalls read for every memory, kept for each 64 ids that have been asked
//! about. Time mostly rises with the id, so a period passes or fails most of those whole.

use loci_search::vector::pack_bits;
use loci_storage::bytes::Field;
use loci_storage::{Changes, PAYLOAD, Pager};

use super::{IdSet, ones};
use crate::layout::{Meta, Row};
use crate::{Reader, Result};

const ROWS_PER_PAGE: u64 = (PAYLOAD / Row::SIZE) as u64;

/// The rows of the ids in one word of an [`IdSet`].
struct Word {
    earliest: f64,
    latest: f64,
    total_length: u64,
    occurred_at: [f64; 64],
    length: [u32; 64],
}

#[derive(Default)]
pub struct RowCache {
    words: Vec<Option<Box<Word>>>,
}

impl RowCache {
    /// Forgets what commits have changed since there were `old` nodes.
    pub fn follow(&mut self, pager: &Pager, meta: &Meta, old: u32, changes: &Changes) {
        // New rows may be in new pages, which `changes` leaves out.
        self.words.truncate((old as usize + 1) / 64);
        if self.words.is_empty() {
            return;
        }
        let Some(changed) = meta.rows.changed_bytes(pager, changes) else {
            return self.words.clear();
        };
        for bytes in changed {
            let first_id = bytes.start / PAYLOAD as u64 * ROWS_PER_PAGE + 1;
            let words =
                self.words.iter_mut().take((first_id + ROWS_PER_PAGE).div_ceil(64) as usize);
            words.skip(first_id as usize / 64).for_each(|word| *word = None);
        }
    }
}

impl Reader {
    fn load_word(&self, index: u32) -> Result<Box<Word>> {
        let (mut rows, mut occurred_at, mut length) = (self.rows(), [0.0; 64], [0; 64]);
        let held = 1..=self.meta.rows.slot_count::<Row>();
        for (at, id) in (0..64).map(|at| (at, 64 * index + at as u32)) {
            if held.contains(&id.into()) {
                let row = rows(id)?;
                (occurred_at[at], length[at]) = (row.occurred_at as f64, row.length);
            }
        }
        Ok(Box::new(Word {
            earliest: occurred_at.into_iter().fold(f64::MAX, f64::min),
            latest: occurred_at.into_iter().fold(f64::MIN, f64::max),
            total_length: length.into_iter().map(u64::from).sum(),
            occurred_at,
            length,
        }))
    }

    /// Visits each word of `ids` that has a member: its index, its bits and its rows.
    fn each_row_word(&self, ids: &IdSet, mut visit: impl FnMut(u32, u64, &Word)) -> Result<()> {
        let words = &mut self.derived()?.rows.borrow_mut().words;
        words.resize_with(words.len().max(ids.span().end as usize), || None);
        for index in ids.span().filter(|&index| ids.word(index) != 0) {
            self.pager.tick()?;
            let word = match &mut words[index as usize] {
                Some(word) => word,
                vacant => vacant.insert(self.load_word(index)?),
            };
            visit(index, ids.word(index), word);
        }
        Ok(())
    }

    /// Those of the memories that happened from one time up to another.
    pub(crate) fn occurred_within(&self, ids: &IdSet, from: f64, before: f64) -> Result<IdSet> {
        let mut within = IdSet::default();
        self.each_row_word(ids, |index, mut bits, word| {
            if word.latest < from || word.earliest >= before {
                return;
            }
            if word.earliest < from || word.latest >= before {
                bits &= pack_bits(
                    &word.occurred_at.map(|at| u8::from(from <= at) & u8::from(at < before)),
                );
            }
            within.add_word(index, bits);
        })?;
        Ok(within)
    }

    /// Each memory and when it happened, by rising id.
    pub(crate) fn times_of(&self, ids: &IdSet) -> Result<Vec<(u32, f64)>> {
        let mut times = Vec::new();
        self.each_row_word(ids, |index, bits, word| {
            times.extend(ones(bits).map(|bit| (64 * index + bit, word.occurred_at[bit as usize])));
        })?;
        Ok(times)
    }

    /// The memories' length in words, together.
    pub(crate) fn total_length(&self, ids: &IdSet) -> Result<u64> {
        let mut total = 0;
        self.each_row_word(ids, |_, bits, word| match bits {
            u64::MAX => total += word.total_length,
            _ => total += ones(bits).map(|bit| u64::from(word.length[bit as usize])).sum::<u64>(),
        })?;
        Ok(total)
    }
}
