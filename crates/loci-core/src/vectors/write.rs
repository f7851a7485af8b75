//! Storing and erasing vectors. A new vector is coded against its block's centre, and a block
//! chooses its centre when it fills, so the index is as good for a store that grew one write at a time.

use std::collections::{BTreeMap, BTreeSet};

use loci_search::kernel::LANES;
use loci_search::vector;
use loci_storage::bytes::{get, put};
use loci_storage::{Order, PAYLOAD, Pager, Region};

use super::{BLOCK_HEAD, Encoded, MAX_CENTRES, RETIRED, block_owners, encode};
use crate::index::Facet;
use crate::layout::{NodeSlot, VectorMeta};
use crate::{Error, NodeId, Reader, Result, Writer};

/// New records are written in pieces of about this size while they may be held back.
const PIECE_BYTES: usize = 128 << 10;

/// Bytes for the end of a region, held back so that they go to it as whole pages.
#[derive(Default)]
struct Unwritten {
    offset: u64,
    bytes: Vec<u8>,
}

impl Unwritten {
    fn append(
        &mut self,
        pager: &mut Pager,
        region: &mut Region,
        at: u64,
        bytes: &[u8],
    ) -> Result<()> {
        if self.bytes.is_empty() {
            self.offset = at;
        }
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() < PIECE_BYTES {
            return Ok(());
        }
        let partial = (at + bytes.len() as u64) % PAYLOAD as u64;
        self.write(pager, region, self.bytes.len() - partial as usize)
    }

    fn write(&mut self, pager: &mut Pager, region: &mut Region, count: usize) -> Result<()> {
        region.write(pager, self.offset, &self.bytes[..count])?;
        self.bytes.drain(..count);
        self.offset += count as u64;
        Ok(())
    }
}

#[derive(Default)]
pub struct VectorBatch {
    /// Whether new records may be held back, because only this module will read them meanwhile.
    holding: bool,
    exact: Unwritten,
    coarse: Unwritten,
    /// The block whose new codes are not yet written, and their owners and rotated vectors by lane.
    block: u32,
    staged: BTreeMap<usize, (u32, Vec<f32>)>,
    /// Whether that block is past the ones that have been written.
    block_is_new: bool,
    /// Whether that block has just filled for the first time.
    block_filled: bool,
    /// The blocks that lost a vector.
    thinned: BTreeSet<u32>,
}

impl Writer {
    /// Checks vectors that are about to be stored. The first fixes the dimension, and the first
    /// that comes with a model's name records it.
    pub(crate) fn accept_vectors(
        &mut self,
        vectors: &[Vec<f32>],
        model: Option<&str>,
    ) -> Result<()> {
        vectors.iter().try_for_each(|vector| self.check_vector(vector, model).map(drop))?;
        self.accept_finite_vectors(vectors, model)
    }

    /// The same, for vectors that are known to have values and only finite ones.
    pub(crate) fn accept_finite_vectors(
        &mut self,
        vectors: &[Vec<f32>],
        model: Option<&str>,
    ) -> Result<()> {
        let Some(first) = vectors.first() else { return Ok(()) };
        for vector in vectors {
            self.check_length(vector.len(), model)?;
            if vector.len() != first.len() {
                return Err(Error::InvalidArgument("one memory's vectors differ in length".into()));
            }
        }
        self.reader.meta.vectors.dimensions = first.len() as u32;
        match model.filter(|_| self.model().is_none()) {
            Some(model) => self.edit_catalog(|catalog| catalog.model = Some(model.into())),
            None => Ok(()),
        }
    }

    /// They must have passed `accept_vectors`.
    pub(crate) fn encode_vectors(&self, vectors: &[Vec<f32>]) -> Vec<Encoded> {
        vectors.iter().map(|vector| encode(vector, &self.rotation())).collect()
    }

    /// Runs `work`, which must not read a stored vector, and writes its new vectors in large pieces.
    pub(crate) fn holding_vectors<T, E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        self.batch.vectors.holding = true;
        let result = work(self);
        self.batch.vectors.holding = false;
        let written = self.write_held_vectors();
        result.and_then(|value| Ok(written.map(|()| value)?))
    }

    fn write_held_vectors(&mut self) -> Result<()> {
        let (pager, vectors) = (&mut self.reader.pager, &mut self.reader.meta.vectors);
        let VectorBatch { exact, coarse, .. } = &mut self.batch.vectors;
        exact.write(pager, &mut vectors.exact, exact.bytes.len())?;
        coarse.write(pager, &mut vectors.coarse, coarse.bytes.len())
    }

    /// Replaces a node's vectors, and notes the new ones in its slot, which the caller stores.
    pub(crate) fn store_vectors(
        &mut self,
        owner: NodeId,
        node: &mut NodeSlot,
        vectors: Vec<Encoded>,
    ) -> Result<()> {
        if node.vector_count > 0 {
            self.write_held_vectors()?;
        }
        for slot in self.vector_slots(node).collect::<Result<Vec<_>>>()? {
            self.free_vector(slot)?;
        }
        (node.first_vector, node.vector_count) = (0, vectors.len() as u32);
        let mut previous: Option<u32> = None;
        for vector in vectors {
            let slot = self.add_vector(owner, vector)?;
            let Some(previous) = previous.replace(slot) else {
                node.first_vector = slot;
                continue;
            };
            self.write_held_vectors()?;
            let (pager, vectors) = (&mut self.reader.pager, &mut self.reader.meta.vectors);
            vectors.coarse.write(pager, vectors.coarse().offset(previous), &slot.to_le_bytes())?;
        }
        Ok(())
    }

    fn add_vector(&mut self, owner: NodeId, encoded: Encoded) -> Result<u32> {
        let reused = self.take_free_slot()?;
        let slot = reused.unwrap_or(self.meta.vectors.slots);
        let (block, lane) = (slot / LANES as u32, slot as usize % LANES);
        if block != self.batch.vectors.block {
            self.write_staged_codes()?;
        }
        if reused.is_none() && self.batch.vectors.holding {
            let (pager, vectors) = (&mut self.reader.pager, &mut self.reader.meta.vectors);
            let (batch, exact_at, coarse_at) = (
                &mut self.batch.vectors,
                vectors.exact().offset(slot),
                vectors.coarse().offset(slot),
            );
            batch.exact.append(pager, &mut vectors.exact, exact_at, &encoded.exact)?;
            batch.coarse.append(pager, &mut vectors.coarse, coarse_at, &encoded.coarse)?;
        } else {
            self.write_vector(slot, &encoded.exact, &encoded.coarse)?;
        }
        let batch = &mut self.batch.vectors;
        batch.block = block;
        batch.staged.insert(lane, (owner.0, encoded.rotated));
        if reused.is_none() {
            batch.block_is_new |= lane == 0;
            batch.block_filled |= lane == LANES - 1;
            self.reader.meta.vectors.slots += 1;
        }
        Ok(slot)
    }

    fn take_free_slot(&mut self) -> Result<Option<u32>> {
        if self.meta.vectors.free_slots == 0 {
            return Ok(None);
        }
        let in_range = |slot| Ok(slot < self.meta.vectors.slots);
        let Some(slot) = self.first_members(Facet::FREE_VECTORS, Order::Rising, 1, in_range)?.pop()
        else {
            return Err(Error::corrupted(
                self.meta.sets.root(),
                "the free vector slots are miscounted",
            ));
        };
        self.remove_from_set(Facet::FREE_VECTORS, slot)?;
        self.reader.meta.vectors.free_slots -= 1;
        Ok(Some(slot))
    }

    fn write_vector(&mut self, slot: u32, exact: &[u8], coarse: &[u8]) -> Result<()> {
        let (pager, vectors) = (&mut self.reader.pager, &mut self.reader.meta.vectors);
        vectors.exact.write(pager, vectors.exact().offset(slot), exact)?;
        Ok(vectors.coarse.write(pager, vectors.coarse().offset(slot), coarse)?)
    }

    fn write_block(&mut self, block: u32, bytes: &[u8]) -> Result<()> {
        let (pager, vectors) = (&mut self.reader.pager, &mut self.reader.meta.vectors);
        Ok(vectors.codes.write(pager, vectors.blocks().offset(block), bytes)?)
    }

    fn write_centre(&mut self, number: u32, source: u32, values: &[f32]) -> Result<()> {
        let (pager, vectors) = (&mut self.reader.pager, &mut self.reader.meta.vectors);
        let values = values.iter().flat_map(|value| value.to_le_bytes());
        let bytes: Vec<u8> = source.to_le_bytes().into_iter().chain(values).collect();
        vectors.centre_count = vectors.centre_count.max(number);
        Ok(vectors.centres.write(pager, vectors.centres().offset(number - 1), &bytes)?)
    }

    fn free_vector(&mut self, slot: u32) -> Result<()> {
        self.write_staged_codes()?;
        let (vectors, block, lane) =
            (self.meta.vectors, slot / LANES as u32, slot as usize % LANES);
        self.write_vector(slot, &vec![0; vectors.exact().size], &vec![0; vectors.coarse().size])?;
        let mut bytes = vectors.blocks().read(&self.pager, block)?;
        put(&mut bytes, 4 + 4 * lane, 0u32);
        vector::clear_lane(&mut bytes[BLOCK_HEAD..], lane);
        self.write_block(block, &bytes)?;
        self.batch.vectors.thinned.insert(block);
        self.reader.meta.vectors.free_slots += 1;
        self.add_to_set(Facet::FREE_VECTORS, slot)
    }

    fn centre_of(&self, block: u32) -> Result<u32> {
        let (blocks, mut number) = (self.meta.vectors.blocks(), [0; 4]);
        blocks.region.read(&self.pager, blocks.offset(block), &mut number)?;
        Ok(u32::from_le_bytes(number))
    }

    fn write_staged_codes(&mut self) -> Result<()> {
        let batch = &mut self.batch.vectors;
        if batch.staged.is_empty() {
            return Ok(());
        }
        let (block, staged) = (batch.block, std::mem::take(&mut batch.staged));
        let (is_new, filled) =
            (std::mem::take(&mut batch.block_is_new), std::mem::take(&mut batch.block_filled));
        let blocks = self.meta.vectors.blocks();
        let mut bytes =
            if is_new { vec![0; blocks.size] } else { blocks.read(&self.pager, block)? };
        if is_new && block > 0 {
            put(&mut bytes, 0, self.centre_of(block - 1)?);
        }
        if filled {
            return self.recode(block, bytes, staged);
        }
        let (_, centre) = self.meta.vectors.centre(&self.pager, get(&bytes, 0))?;
        code_lanes(&mut bytes, &staged, &centre);
        self.write_block(block, &bytes)
    }

    /// Chooses a block's centre afresh and codes all of its vectors: those in `lanes`, and the stored ones.
    fn recode(
        &mut self,
        block: u32,
        mut bytes: Vec<u8>,
        mut lanes: BTreeMap<usize, (u32, Vec<f32>)>,
    ) -> Result<()> {
        for (lane, owner) in
            block_owners(&bytes).into_iter().enumerate().filter(|&(_, owner)| owner > 0)
        {
            self.write_held_vectors()?;
            let stored = self.vector_in(block * LANES as u32 + lane as u32)?;
            lanes.insert(lane, (owner, encode(&stored, &self.rotation()).rotated));
        }
        let vectors: Vec<&[f32]> = lanes.values().map(|(_, vector)| &vector[..]).collect();
        let (number, centre) = self.centre_for(block, &vectors)?;
        put(&mut bytes, 0, number);
        code_lanes(&mut bytes, &lanes, &centre);
        self.write_block(block, &bytes)
    }

    fn centre_for(&mut self, block: u32, vectors: &[&[f32]]) -> Result<(u32, Vec<f32>)> {
        let mut centres = Vec::new();
        for number in 0..=self.meta.vectors.centre_count {
            let (source, values) = self.meta.vectors.centre(&self.pager, number)?;
            centres.extend((source != RETIRED).then_some((number, values)));
        }
        if vectors.is_empty() {
            return Ok(centres.swap_remove(0));
        }
        let choice = vector::choose_centre(
            vectors,
            &Vec::from_iter(centres.iter().map(|centre| &centre.1[..])),
        );
        let unused =
            (1..MAX_CENTRES).find(|number| centres.iter().all(|centre| centre.0 != *number));
        match unused.zip(choice.better) {
            Some((number, mean)) => {
                self.write_centre(number, block, &mean).map(|()| (number, mean))
            }
            None => Ok(centres.swap_remove(choice.nearest)),
        }
    }

    /// Writes the last codes, and replaces each centre that was computed from a vector now erased.
    pub(crate) fn finish_vectors(&mut self) -> Result<()> {
        self.write_staged_codes()?;
        let thinned = std::mem::take(&mut self.batch.vectors.thinned);
        if thinned.is_empty() {
            return Ok(());
        }
        let (vectors, mut retired) = (self.meta.vectors, Vec::new());
        for number in 1..=vectors.centre_count {
            if thinned.contains(&vectors.centre(&self.pager, number)?.0) {
                self.write_centre(number, RETIRED, &vec![0.0; vectors.width()])?;
                retired.push(number);
            }
        }
        // Newest first, so that erasing old memories one by one does not meet the new centre again.
        for block in (0..vectors.block_count()).rev().filter(|_| !retired.is_empty()) {
            if retired.contains(&self.centre_of(block)?) {
                self.recode(block, vectors.blocks().read(&self.pager, block)?, BTreeMap::new())?;
            }
        }
        Ok(())
    }

    /// Drops every vector, and the record of their model and dimension. The regions keep their pages.
    pub(crate) fn drop_vectors(&mut self) -> Result<()> {
        for id in self.members(Facet::MEMORIES)? {
            let slot = self.node_slot(NodeId(id))?;
            self.set_node_slot(NodeId(id), NodeSlot { first_vector: 0, vector_count: 0, ..slot })?;
            self.add_to_set(Facet::WITHOUT_VECTOR, id)?;
        }
        for slot in self.members(Facet::FREE_VECTORS)? {
            self.remove_from_set(Facet::FREE_VECTORS, slot)?;
        }
        self.batch.vectors = VectorBatch::default();
        let Reader { pager, meta, .. } = &mut self.reader;
        meta.vectors.regions().iter().try_for_each(|region| region.wipe(pager))?;
        meta.vectors =
            VectorMeta { dimensions: 0, slots: 0, free_slots: 0, centre_count: 0, ..meta.vectors };
        self.edit_catalog(|catalog| catalog.model = None)
    }
}

fn code_lanes(block: &mut [u8], lanes: &BTreeMap<usize, (u32, Vec<f32>)>, centre: &[f32]) {
    for (&lane, (owner, vector)) in lanes {
        put(block, 4 + 4 * lane, *owner);
        vector::write_lane(&mut block[BLOCK_HEAD..], lane, vector, centre);
    }
}
