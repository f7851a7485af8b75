//! Where vectors live. A memory owns a chain of vector slots, and a freed slot is used again. Slot
//! `n` is record `n` of the exact and coarse regions, and lane `n % 64` of block `n / 64` of the codes.
//!
//! - Exact: the factor that gives it length 1, then the floats as they were given.
//! - Coarse: the owner's next slot, the value of a step, then a byte for each rotated value.
//! - A block: its centre's number, the 64 owners' ids (0 for a free lane), then the codes.
//! - A centre: the block whose mean it is, then its floats. Centre 0 is the origin, and is not stored.

mod audit;
mod cache;
mod crew;
mod hits;
mod masks;
mod scan;
mod search;
mod write;

use std::cell::Ref;

use loci_search::kernel::LANES;
use loci_search::vector::{self, Rotation, block_size};
use loci_storage::bytes::{Field, get};
use loci_storage::{PAYLOAD, Pager, Region, layout};

pub use cache::VectorCache;
pub use hits::{Hit, Nearest, Prior};
pub use masks::Masks;
pub use search::Searcher;
pub use write::VectorBatch;

use crate::layout::{NodeSlot, VectorMeta};
use crate::{Error, NodeId, Reader, Result};

pub const MAX_DIMENSIONS: usize = 8_192;
const MAX_CENTRES: u32 = 32;
/// The source of a centre that is no longer in use.
const RETIRED: u32 = u32::MAX;
/// An exact region of more pages than this would only push better things out of the cache.
const CACHED_EXACT_PAGES: u32 = 4_096;
const BLOCK_HEAD: usize = 4 + 4 * LANES;

layout! {
    struct CoarseHead {
        next: u32,
        step: f32,
    }
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect()
}

fn block_owners(block: &[u8]) -> [u32; LANES] {
    std::array::from_fn(|lane| get(block, 4 + 4 * lane))
}

/// A vector as its records hold it.
#[derive(Clone, Debug)]
pub struct Encoded {
    exact: Vec<u8>,
    /// With no next slot.
    coarse: Vec<u8>,
    rotated: Vec<f32>,
}

/// The values must be finite.
pub fn encode(vector: &[f32], rotation: &Rotation) -> Encoded {
    encode_measured(vector, vector::inverse_length(vector).unwrap_or(0.0), rotation)
}

/// The same, given the factor that makes its length 1.
pub fn encode_measured(vector: &[f32], inverse: f64, rotation: &Rotation) -> Encoded {
    if inverse != 0.0 && !(1e-15..1e15).contains(&inverse) {
        // Products with a vector of such a length would leave the range of floats.
        return encode(&vector::scaled(vector, inverse), rotation);
    }
    let mut exact = vec![0; 4 + 4 * vector.len()];
    (inverse as f32).encode(&mut exact);
    exact[4..]
        .as_chunks_mut()
        .0
        .iter_mut()
        .zip(vector)
        .for_each(|(bytes, value)| *bytes = value.to_le_bytes());
    let unit: Vec<f32> = vector.iter().map(|value| value * inverse as f32).collect();
    let rotated = rotation.apply(&unit);
    let mut coarse = Vec::with_capacity(CoarseHead::SIZE + rotated.len());
    coarse.resize(CoarseHead::SIZE, 0);
    CoarseHead { next: 0, step: vector::quantise(&rotated, &mut coarse) }.encode(&mut coarse);
    Encoded { exact, coarse, rotated }
}

/// Records of one size, end to end in a region.
#[derive(Clone, Copy)]
struct Records {
    region: Region,
    size: usize,
}

impl Records {
    fn offset(&self, index: u32) -> u64 {
        u64::from(index) * self.size as u64
    }

    fn read(&self, pager: &Pager, index: u32) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.size];
        self.region.read(pager, self.offset(index), &mut bytes)?;
        Ok(bytes)
    }

    fn hold(&self, count: u32) -> bool {
        self.offset(count) <= u64::from(self.region.page_count()) * PAYLOAD as u64
    }

    #[cold]
    fn damaged(&self, pager: &Pager, index: u32, what: &str) -> Error {
        Error::corrupted(self.region.page_of_byte(pager, self.offset(index)), what)
    }
}

impl VectorMeta {
    fn width(&self) -> usize {
        Rotation::width_for(self.dimensions as usize)
    }

    fn exact(&self) -> Records {
        Records { region: self.exact, size: 4 + 4 * self.dimensions as usize }
    }

    fn coarse(&self) -> Records {
        Records { region: self.coarse, size: CoarseHead::SIZE + self.width() }
    }

    fn blocks(&self) -> Records {
        Records { region: self.codes, size: BLOCK_HEAD + block_size(self.width()) }
    }

    fn centres(&self) -> Records {
        Records { region: self.centres, size: 4 + 4 * self.width() }
    }

    fn block_count(&self) -> u32 {
        self.slots.div_ceil(LANES as u32)
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.dimensions as usize <= MAX_DIMENSIONS
            && (self.dimensions > 0 || self.slots == 0)
            && self.free_slots <= self.slots
            && self.centre_count < MAX_CENTRES
            && self.exact().hold(self.slots)
            && self.coarse().hold(self.slots)
            && self.blocks().hold(self.block_count())
    }

    /// A centre's source block and its values.
    fn centre(&self, pager: &Pager, number: u32) -> Result<(u32, Vec<f32>)> {
        match number {
            0 => Ok((0, vec![0.0; self.width()])),
            _ if number > self.centre_count => {
                Err(self.blocks().damaged(pager, 0, "a block names no centre"))
            }
            _ => self
                .centres()
                .read(pager, number - 1)
                .map(|bytes| (get(&bytes, 0), floats(&bytes[4..]))),
        }
    }
}

impl Reader {
    /// The model that made the vectors, if one was named.
    pub fn model(&self) -> Option<&str> {
        self.catalog.model.as_deref()
    }

    pub fn dimensions(&self) -> Option<usize> {
        Some(self.meta.vectors.dimensions as usize).filter(|&dimensions| dimensions > 0)
    }

    /// Makes sure that a vector may be stored or searched with, and returns the factor that gives it length 1.
    pub(crate) fn check_vector(&self, vector: &[f32], model: Option<&str>) -> Result<f64> {
        self.check_length(vector.len(), model)?;
        vector::inverse_length(vector).filter(|_| !vector.is_empty()).ok_or_else(|| {
            Error::InvalidArgument(
                "a vector must have at least one value, and each must be finite".into(),
            )
        })
    }

    fn check_length(&self, length: usize, model: Option<&str>) -> Result<()> {
        if let (Some(stored), Some(given)) = (self.model(), model)
            && stored != given
        {
            return Err(Error::ModelMismatch(format!(
                "this database's vectors are from the model {stored:?}, not {given:?}. Open it with that embedder, or call reembed to change over"
            )));
        }
        if length > MAX_DIMENSIONS {
            return Err(Error::LimitExceeded(format!(
                "a vector may have {MAX_DIMENSIONS} dimensions, not {length}"
            )));
        }
        match self.dimensions() {
            Some(stored) if stored != length => Err(Error::InvalidArgument(format!(
                "this database's vectors have {stored} dimensions, and this one has {length}"
            ))),
            _ => Ok(()),
        }
    }

    pub(crate) fn rotation(&self) -> Ref<'_, Rotation> {
        self.rotation.borrow_mut().fit(self.meta.vectors.dimensions as usize);
        self.rotation.borrow()
    }

    /// A node's vector slots, in order.
    pub(crate) fn vector_slots(
        &self,
        node: &NodeSlot,
    ) -> impl Iterator<Item = Result<u32>> + use<'_> {
        let (vectors, count, mut slot) = (self.meta.vectors, node.vector_count, node.first_vector);
        (0..count.min(vectors.slots + 1)).map(move |index| {
            if index > 0 {
                slot = CoarseHead::decode(&vectors.coarse().read(&self.pager, slot)?).next;
            }
            match slot < vectors.slots && count <= vectors.slots {
                true => Ok(slot),
                false => Err(vectors.coarse().damaged(
                    &self.pager,
                    slot,
                    "a memory's vector is out of range",
                )),
            }
        })
    }

    fn read_exact(&self, slot: u32, out: &mut Vec<u8>) -> Result<()> {
        let records = self.meta.vectors.exact();
        out.resize(records.size, 0);
        match records.region.page_count() <= CACHED_EXACT_PAGES {
            true => Ok(records.region.read(&self.pager, records.offset(slot), out)?),
            false => Ok(records.region.read_uncached(&self.pager, records.offset(slot), out)?),
        }
    }

    pub(crate) fn vector_in(&self, slot: u32) -> Result<Vec<f32>> {
        let mut bytes = Vec::new();
        self.read_exact(slot, &mut bytes)?;
        Some(floats(&bytes[4..]))
            .filter(|vector| vector::inverse_length(vector).is_some())
            .ok_or_else(|| {
                self.meta.vectors.exact().damaged(&self.pager, slot, "a vector is not finite")
            })
    }

    /// A memory's vectors as they were given. Other nodes have none.
    pub fn vectors(&self, id: NodeId) -> Result<Vec<Vec<f32>>> {
        self.vector_slots(&self.node_slot(id)?).map(|slot| self.vector_in(slot?)).collect()
    }
}
