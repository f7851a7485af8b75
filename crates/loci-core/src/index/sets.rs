//! Sets of ids in the tree: one entry for each 64-bit word of a set's bitmap that is not zero. So a
//! set of neighbours takes 3 bits a member, and adding to any set changes one leaf.

use std::ops::Range;

use loci_storage::Order;

use super::{Facet, IdSet, ones};
use crate::{Error, Reader, Result, Writer};

const ALL_WORDS: Range<u32> = 0..u32::MAX;

impl Reader {
    /// Visits a set's words, as index and bits, until `visit` returns false.
    pub(crate) fn scan_set(
        &self,
        facet: Facet,
        words: Range<u32>,
        order: Order,
        mut visit: impl FnMut(u32, u64) -> Result<bool>,
    ) -> Result<()> {
        if words.is_empty() {
            return Ok(());
        }
        let last = self.meta.node_slots.max(self.meta.vectors.slots) / 64;
        let keys = facet.0 | u128::from(words.start)..=facet.0 | u128::from(words.end - 1);
        self.meta.sets.scan(&self.pager, keys, order, |key, bits| match key as u32 {
            index if index <= last => visit(index, bits),
            _ => {
                Err(Error::corrupted(self.meta.sets.root(), "an index names a node that never was"))
            }
        })
    }

    pub(crate) fn each_word(
        &self,
        facet: Facet,
        words: Range<u32>,
        mut visit: impl FnMut(u32, u64),
    ) -> Result<()> {
        self.scan_set(facet, words, Order::Rising, |index, bits| {
            visit(index, bits);
            Ok(true)
        })
    }

    /// The ids that are in any of these sets, and in `within` if it is given.
    pub(crate) fn union(&self, facets: &[Facet], within: Option<&IdSet>) -> Result<IdSet> {
        let mut ids = IdSet::default();
        for &facet in facets {
            self.each_word(facet, within.map_or(ALL_WORDS, IdSet::span), |index, bits| {
                let bits = bits & within.map_or(u64::MAX, |within| within.word(index));
                if bits != 0 {
                    ids.add_word(index, bits);
                }
            })?;
        }
        Ok(ids)
    }

    /// Takes a set's members out of `ids`, and returns how many were there.
    pub(crate) fn subtract(&self, ids: &mut IdSet, facet: Facet) -> Result<usize> {
        let mut removed = 0;
        self.each_word(facet, ids.span(), |index, bits| {
            removed += (ids.word(index) & bits).count_ones() as usize;
            ids.remove_word(index, bits);
        })?;
        Ok(removed)
    }

    /// Rising.
    pub(crate) fn members(&self, facet: Facet) -> Result<Vec<u32>> {
        self.members_among(facet, 0..u32::MAX)
    }

    pub(crate) fn members_among(&self, facet: Facet, ids: Range<u32>) -> Result<Vec<u32>> {
        let mut members = Vec::new();
        self.each_word(facet, ids.start / 64..ids.end.div_ceil(64), |index, bits| {
            members.extend(ones(bits).map(|bit| 64 * index + bit).filter(|id| ids.contains(id)));
        })?;
        Ok(members)
    }

    /// A set's first members that `accept` takes, from either end.
    pub(crate) fn first_members(
        &self,
        facet: Facet,
        order: Order,
        limit: usize,
        mut accept: impl FnMut(u32) -> Result<bool>,
    ) -> Result<Vec<u32>> {
        let mut found = Vec::new();
        self.scan_set(facet, ALL_WORDS, order, |index, bits| {
            let rising = order == Order::Rising;
            for bit in ones(if rising { bits } else { bits.reverse_bits() }) {
                let id = 64 * index + if rising { bit } else { 63 - bit };
                if found.len() < limit && accept(id)? {
                    found.push(id);
                }
            }
            Ok(found.len() < limit)
        })?;
        Ok(found)
    }
}

impl Writer {
    fn edit_word(
        &mut self,
        facet: Facet,
        id: u32,
        edit: impl FnOnce(u64, u64) -> u64,
    ) -> Result<()> {
        let Reader { pager, meta, .. } = &mut self.reader;
        let change = |word: Option<u64>| {
            Some(edit(word.unwrap_or(0), 1 << (id % 64))).filter(|&word| word != 0)
        };
        Ok(meta.sets.update(pager, facet.0 | u128::from(id / 64), change)?)
    }

    pub(crate) fn add_to_set(&mut self, facet: Facet, id: u32) -> Result<()> {
        self.edit_word(facet, id, |word, bit| word | bit)
    }

    pub(crate) fn remove_from_set(&mut self, facet: Facet, id: u32) -> Result<()> {
        self.edit_word(facet, id, |word, bit| word & !bit)
    }

    /// Both lists are sorted.
    pub(crate) fn move_between_sets(
        &mut self,
        id: u32,
        old: &[Facet],
        new: &[Facet],
    ) -> Result<()> {
        for &facet in old.iter().filter(|facet| new.binary_search(facet).is_err()) {
            self.remove_from_set(facet, id)?;
        }
        for &facet in new.iter().filter(|facet| old.binary_search(facet).is_err()) {
            self.add_to_set(facet, id)?;
        }
        Ok(())
    }
}
