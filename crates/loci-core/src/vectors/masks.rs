//! From a set of memories to the vector slots that they own.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use loci_search::kernel::LANES;
use loci_search::vector::pack_bits;

use super::cache::{Blocks, Packed};
use crate::index::{IdSet, ones};
use crate::{Reader, Result};

/// With no more rows than this, the codes rule none of them out.
const FEW_ROWS: usize = 256;
/// Scanning a block costs as much as rescoring this many rows, so sparser rows skip the scan,
/// as long as they are few enough to stay in memory.
const ROWS_PER_SCAN: usize = 6;
const MOST_UNSCANNED: usize = 4_096;

/// Packing costs as much as a few searches without it.
const SEARCHES_BEFORE_PACKING: u32 = 2;

/// The vector slots of a set of memories.
pub enum Masks {
    /// Where a scan of the blocks that they lie in would not pay.
    Rows(Box<Scattered>),
    /// Each block that has one, with its lanes as bits.
    Blocks(Vec<(u32, u64)>),
}

pub struct Scattered {
    /// Each slot and its owner, by rising slot.
    pub rows: Vec<(u32, u32)>,
    searches: AtomicU32,
    packed: OnceLock<Packed>,
}

impl Scattered {
    /// Counts a search, and gives the rows' codes side by side once they are searched often.
    pub fn packed(&self, reader: &Reader, loaded: &Blocks) -> Result<Option<&Packed>> {
        if self.rows.len() > FEW_ROWS
            && self.packed.get().is_none()
            && self.searches.fetch_add(1, Ordering::Relaxed) >= SEARCHES_BEFORE_PACKING
        {
            let packed = loaded.pack(&reader.pager, &reader.meta.vectors, &self.rows)?;
            self.packed.get_or_init(|| packed);
        }
        Ok(self.packed.get())
    }
}

fn worth_scanning(blocks: &[(u32, u64)]) -> bool {
    let rows: usize = blocks.iter().map(|(_, mask)| mask.count_ones() as usize).sum();
    rows > FEW_ROWS && (rows > MOST_UNSCANNED || rows >= ROWS_PER_SCAN * blocks.len())
}

impl Masks {
    fn scattered(rows: Vec<(u32, u32)>) -> Masks {
        Masks::Rows(Box::new(Scattered {
            rows,
            searches: AtomicU32::new(0),
            packed: OnceLock::new(),
        }))
    }

    pub fn size_in_bytes(&self) -> usize {
        match self {
            Masks::Rows(it) => {
                size_of_val(&it.rows[..])
                    + it.packed.get().map_or(0, |it| it.blocks.size_in_bytes())
            }
            Masks::Blocks(blocks) => size_of_val(&blocks[..]),
        }
    }
}

impl Blocks {
    /// The lanes of a block whose owners pass a test.
    #[inline]
    pub fn lanes_where(&self, block: u32, test: impl Fn(u32) -> bool) -> u64 {
        pack_bits(&self.owners[block as usize].map(|owner| test(owner).into()))
    }
}

impl Reader {
    pub(crate) fn masks_of(&self, ids: &IdSet, count: usize) -> Result<Masks> {
        let vectors = self.meta.vectors;
        if count < vectors.slots as usize / 32 {
            return self.masks_from_nodes(ids, count);
        }
        let cache = &mut self.derived()?.vectors.borrow_mut().blocks;
        cache.load(&self.pager, &vectors, 0..vectors.block_count())?;
        let mut blocks = Vec::with_capacity(vectors.block_count() as usize);
        for block in 0..vectors.block_count() {
            self.pager.tick()?;
            let mask = match cache.first_owners[block as usize] {
                0 => cache.lanes_where(block, |owner| ids.contains(owner)),
                first => ids.bits_from(first),
            };
            blocks.extend((mask != 0).then_some((block, mask)));
        }
        if worth_scanning(&blocks) {
            blocks.shrink_to_fit();
            return Ok(Masks::Blocks(blocks));
        }
        let slots = |&(block, mask): &(u32, u64)| ones(mask).map(move |lane| block * 64 + lane);
        Ok(Masks::scattered(
            blocks.iter().flat_map(slots).map(|slot| (slot, cache.owner(slot))).collect(),
        ))
    }

    /// A few memories say where their vectors are, so that the rest cost nothing.
    fn masks_from_nodes(&self, ids: &IdSet, count: usize) -> Result<Masks> {
        let (mut rows, ids) = (Vec::with_capacity(count), Vec::from_iter(ids.iter()));
        for (&id, node) in ids.iter().zip(self.live_nodes(&ids)?) {
            self.vector_slots(&node).try_for_each(|slot| slot.map(|slot| rows.push((slot, id))))?;
        }
        rows.sort_unstable();
        let block_of = |row: &(u32, u32)| row.0 / LANES as u32;
        let mask = |same: &[(u32, u32)]| {
            (block_of(&same[0]), same.iter().fold(0, |mask, (slot, _)| mask | 1 << (slot % 64)))
        };
        let blocks = Vec::from_iter(rows.chunk_by(|a, b| block_of(a) == block_of(b)).map(mask));
        Ok(if worth_scanning(&blocks) { Masks::Blocks(blocks) } else { Masks::scattered(rows) })
    }
}
