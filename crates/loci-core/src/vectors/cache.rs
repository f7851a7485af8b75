//! What searches keep in memory. The blocks of codes lie side by side, so that a scan streams
//! through them: 56 bytes for each vector of 384 dimensions. A commit drops only what it changed.

use loci_search::kernel::LANES;
use loci_search::vector::copy_lane;
use loci_storage::bytes::get;
use loci_storage::{Arena, Changes, Mirror, Pager};

use super::scan::Scanner;
use super::{BLOCK_HEAD, block_owners};
use crate::Result;
use crate::layout::VectorMeta;

const BLOCKS_PER_READ: usize = 64;
const SCANS_TO_SETTLE: usize = 16;
const NOT_LOADED: u32 = u32::MAX;
/// 64 MiB of the 8-bit copies, and 16 MiB of the floats.
const COARSE_PAGES: usize = 16_384;
const EXACT_PAGES: usize = 4_096;

#[derive(Default)]
pub struct Blocks {
    dimensions: u32,
    /// The size of a block's codes and factors.
    stride: usize,
    bytes: Arena,
    /// How many blocks have been asked for.
    asked: usize,
    /// For each block, its centre's number or `NOT_LOADED`.
    pub centre_numbers: Vec<u32>,
    pub owners: Vec<[u32; LANES]>,
    /// For each block whose owners' ids are consecutive, as after an import, the first. Otherwise 0.
    pub first_owners: Vec<u32>,
    /// Empty until they are needed.
    pub centres: Vec<Vec<f32>>,
}

pub struct VectorCache {
    pub blocks: Blocks,
    pub coarse: Mirror,
    pub exact: Mirror,
    pub scanner: Scanner,
}

impl Default for VectorCache {
    fn default() -> Self {
        VectorCache {
            blocks: Blocks::default(),
            coarse: Mirror::new(COARSE_PAGES),
            exact: Mirror::new(EXACT_PAGES),
            scanner: Scanner::default(),
        }
    }
}

impl VectorCache {
    /// Forgets what commits have changed.
    pub fn follow(&mut self, pager: &Pager, vectors: &VectorMeta, changes: &Changes) {
        self.coarse.follow(changes);
        self.exact.follow(changes);
        let blocks = &mut self.blocks;
        blocks.centres.clear();
        if blocks.centre_numbers.is_empty() {
            return;
        }
        let changed = vectors.codes.changed_bytes(pager, changes);
        let Some(changed) = changed.filter(|_| blocks.dimensions == vectors.dimensions) else {
            return *blocks = Blocks::default();
        };
        let size = vectors.blocks().size as u64;
        for bytes in changed {
            let numbers = blocks.centre_numbers.iter_mut().take(bytes.end.div_ceil(size) as usize);
            numbers.skip((bytes.start / size) as usize).for_each(|number| *number = NOT_LOADED);
        }
    }
}

impl Blocks {
    #[inline]
    pub fn codes(&self, block: u32) -> &[u8] {
        &self.bytes[block as usize * self.stride..][..self.stride]
    }

    fn codes_mut(&mut self, block: usize) -> &mut [u8] {
        &mut self.bytes[block * self.stride..][..self.stride]
    }

    pub fn size_in_bytes(&self) -> usize {
        self.bytes.len() + size_of_val(&self.owners[..])
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    #[inline]
    pub fn owner(&self, slot: u32) -> u32 {
        match self.first_owners[slot as usize / LANES] {
            0 => self.owners[slot as usize / LANES][slot as usize % LANES],
            first => first + slot % LANES as u32,
        }
    }

    /// Makes sure that these blocks, which must exist and be rising, are loaded.
    pub fn load(
        &mut self,
        pager: &Pager,
        vectors: &VectorMeta,
        wanted: impl ExactSizeIterator<Item = u32>,
    ) -> Result<()> {
        if vectors.block_count() as usize > self.centre_numbers.len() {
            // Growing starts again with nothing loaded, so it leaves room for a quarter more.
            *self = Blocks::with_room(vectors, vectors.block_count() as usize * 5 / 4 + 16)?;
        }
        if self.centres.is_empty() {
            self.centres = centres(pager, vectors)?;
        }
        self.asked += wanted.len();
        if self.asked > SCANS_TO_SETTLE * self.centre_numbers.len() {
            self.bytes.settle(pager, vectors.block_count() as usize * self.stride)?;
        }
        let missing: Vec<u32> =
            wanted.filter(|&block| self.centre_numbers[block as usize] == NOT_LOADED).collect();
        let (records, mut buffer) = (vectors.blocks(), Vec::new());
        for run in missing.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(BLOCKS_PER_READ))
        {
            buffer.resize(run.len() * records.size, 0);
            records.region.read_uncached(pager, records.offset(run[0]), &mut buffer)?;
            for (&block, bytes) in run.iter().zip(buffer.chunks_exact(records.size)) {
                let (index, centre) = (block as usize, centre_named(pager, vectors, block, bytes)?);
                self.codes_mut(index).copy_from_slice(&bytes[BLOCK_HEAD..]);
                let owners = block_owners(bytes);
                let consecutive =
                    owners.windows(2).all(|two| two[0].checked_add(1) == Some(two[1]));
                self.first_owners[index] = if consecutive { owners[0] } else { 0 };
                (self.owners[index], self.centre_numbers[index]) = (owners, centre);
            }
        }
        Ok(())
    }

    fn with_room(vectors: &VectorMeta, count: usize) -> Result<Blocks> {
        let stride = vectors.blocks().size - BLOCK_HEAD;
        Ok(Blocks {
            dimensions: vectors.dimensions,
            stride,
            bytes: Arena::new(count * stride)?,
            asked: 0,
            centre_numbers: vec![NOT_LOADED; count],
            owners: vec![[0; LANES]; count],
            first_owners: vec![0; count],
            centres: Vec::new(),
        })
    }

    /// Gathers the codes of scattered rows, given as slot and owner by rising slot, into full blocks.
    pub fn pack(&self, pager: &Pager, vectors: &VectorMeta, rows: &[(u32, u32)]) -> Result<Packed> {
        // Each centre may leave a block part empty.
        let room = rows.len() / LANES + vectors.centre_count as usize + 1;
        let mut blocks =
            Blocks { centres: centres(pager, vectors)?, ..Blocks::with_room(vectors, room)? };
        let (mut slots, mut masks) = (vec![0; room * LANES], Vec::<(u32, u64)>::new());
        let mut filling = vec![None; blocks.centres.len()];
        let (records, mut buffer) = (vectors.blocks(), vec![0; vectors.blocks().size]);
        for neighbours in rows.chunk_by(|a, b| a.0 / 64 == b.0 / 64) {
            let block = neighbours[0].0 / 64;
            pager.tick()?;
            let (centre, codes) = match self.centre_numbers.get(block as usize) {
                Some(&centre) if centre <= vectors.centre_count => (centre, self.codes(block)),
                _ => {
                    records.region.read_uncached(pager, records.offset(block), &mut buffer)?;
                    (centre_named(pager, vectors, block, &buffer)?, &buffer[BLOCK_HEAD..])
                }
            };
            for &(slot, owner) in neighbours {
                let open = filling[centre as usize].filter(|&at: &usize| masks[at].1 != u64::MAX);
                let at = open.unwrap_or_else(|| {
                    masks.push((masks.len() as u32, 0));
                    masks.len() - 1
                });
                let lane = masks[at].1.trailing_ones() as usize;
                copy_lane(codes, slot as usize % LANES, blocks.codes_mut(at), lane);
                (blocks.centre_numbers[at], blocks.owners[at][lane]) = (centre, owner);
                (filling[centre as usize], slots[at * LANES + lane]) = (Some(at), slot);
                masks[at].1 |= 1 << lane;
            }
        }
        Ok(Packed { blocks, masks, slots })
    }
}

/// Blocks of a selection's own.
pub struct Packed {
    pub blocks: Blocks,
    pub masks: Vec<(u32, u64)>,
    /// The vector slot that each lane stands for.
    pub slots: Vec<u32>,
}

fn centres(pager: &Pager, vectors: &VectorMeta) -> Result<Vec<Vec<f32>>> {
    (0..=vectors.centre_count).map(|number| Ok(vectors.centre(pager, number)?.1)).collect()
}

fn centre_named(pager: &Pager, vectors: &VectorMeta, block: u32, bytes: &[u8]) -> Result<u32> {
    Some(get::<u32>(bytes, 0))
        .filter(|&centre| centre <= vectors.centre_count)
        .ok_or_else(|| vectors.blocks().damaged(pager, block, "a block names no centre"))
}
