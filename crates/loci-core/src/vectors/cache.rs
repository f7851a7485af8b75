//! The blocks of codes that searches have needed, side by side in memory so that a scan streams
//! through them: 60 bytes for each vector of 384 dimensions. A commit drops only the blocks it changed.

use loci_search::kernel::LANES;
use loci_search::vector::Frontier;
use loci_storage::bytes::get;
use loci_storage::{Changes, PAYLOAD, Pager};

use super::{BLOCK_HEAD, block_owners};
use crate::Result;
use crate::layout::VectorMeta;

const CACHE_LINE: usize = 64;
const BLOCKS_PER_READ: usize = 64;
const NOT_LOADED: u32 = u32::MAX;

#[derive(Default)]
pub struct Blocks {
    dimensions: u32,
    /// The size of a block's codes and factors.
    stride: usize,
    /// The blocks start at the first cache line within it.
    bytes: Vec<u8>,
    start: usize,
    /// For each block, its centre's number or `NOT_LOADED`.
    pub centre_numbers: Vec<u32>,
    pub owners: Vec<[u32; LANES]>,
    /// Empty until they are needed.
    pub centres: Vec<Vec<f32>>,
}

#[derive(Default)]
pub struct CodeCache {
    pub blocks: Blocks,
    pub frontier: Frontier,
}

impl CodeCache {
    /// Forgets what a commit changed.
    pub fn follow(&mut self, pager: &Pager, vectors: &VectorMeta, changes: Changes) {
        let blocks = &mut self.blocks;
        blocks.centres.clear();
        if blocks.centre_numbers.is_empty() {
            return;
        }
        let (Changes::Pages(pages), Ok(extents), true) =
            (changes, vectors.codes.extents(pager), blocks.dimensions == vectors.dimensions)
        else {
            *self = CodeCache::default();
            return;
        };
        for page in pages {
            for (first, span) in &extents {
                if (*first..first.plus(span.len() as u32)).contains(&page) {
                    let start = (span.start + (page.0 - first.0)) as usize * PAYLOAD;
                    let size = vectors.blocks().size;
                    let numbers =
                        blocks.centre_numbers.iter_mut().take((start + PAYLOAD).div_ceil(size));
                    numbers.skip(start / size).for_each(|number| *number = NOT_LOADED);
                }
            }
        }
    }
}

impl Blocks {
    #[inline]
    pub fn codes(&self, block: u32) -> &[u8] {
        &self.bytes[self.start + block as usize * self.stride..][..self.stride]
    }

    /// Makes sure that these blocks, which must exist and be rising, are loaded.
    pub fn load(
        &mut self,
        pager: &Pager,
        vectors: &VectorMeta,
        wanted: impl Iterator<Item = u32>,
    ) -> Result<()> {
        self.make_room(vectors);
        if self.centres.is_empty() {
            let centres =
                (0..=vectors.centre_count).map(|number| Ok(vectors.centre(pager, number)?.1));
            self.centres = centres.collect::<Result<_>>()?;
        }
        let missing: Vec<u32> =
            wanted.filter(|&block| self.centre_numbers[block as usize] == NOT_LOADED).collect();
        let (records, mut buffer) = (vectors.blocks(), Vec::new());
        for run in missing.chunk_by(|a, b| a + 1 == *b).flat_map(|run| run.chunks(BLOCKS_PER_READ))
        {
            buffer.resize(run.len() * records.size, 0);
            records.region.read_uncached(pager, records.offset(run[0]), &mut buffer)?;
            for (&block, bytes) in run.iter().zip(buffer.chunks_exact(records.size)) {
                let (index, centre) = (block as usize, get::<u32>(bytes, 0));
                if centre > vectors.centre_count {
                    return Err(records.damaged(pager, block, "a block names no centre"));
                }
                self.bytes[self.start + index * self.stride..][..self.stride]
                    .copy_from_slice(&bytes[BLOCK_HEAD..]);
                (self.owners[index], self.centre_numbers[index]) = (block_owners(bytes), centre);
            }
        }
        Ok(())
    }

    fn make_room(&mut self, vectors: &VectorMeta) {
        let count = vectors.block_count() as usize;
        if count <= self.centre_numbers.len() {
            return;
        }
        (self.dimensions, self.stride) = (vectors.dimensions, vectors.blocks().size - BLOCK_HEAD);
        // Zeroed memory costs nothing until it is touched, so a small scope pays only for its own blocks.
        let capacity = count + count / 4;
        let mut bytes = vec![0; capacity * self.stride + CACHE_LINE];
        let start = bytes.as_ptr().align_offset(CACHE_LINE) % CACHE_LINE;
        for block in
            (0..self.centre_numbers.len()).filter(|&block| self.centre_numbers[block] != NOT_LOADED)
        {
            bytes[start + block * self.stride..][..self.stride]
                .copy_from_slice(self.codes(block as u32));
        }
        (self.bytes, self.start) = (bytes, start);
        self.centre_numbers.resize(capacity, NOT_LOADED);
        self.owners.resize(capacity, [0; LANES]);
    }
}
