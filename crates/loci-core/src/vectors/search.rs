//! The nearest memories to a vector, among those that pass a filter.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use loci_search::kernel::{LANES, greatest};
use loci_search::vector::{self, Probe, coarse_error};
use loci_storage::bytes::{Field, get};
use rustc_hash::FxHashSet;

use super::CoarseHead;
use super::cache::{Blocks, CodeCache};
use crate::index::{IdSet, ones};
use crate::{NodeId, Reader, Result};

/// With no more rows than this, the codes rule none of them out.
const FEW_ROWS: usize = 256;
/// Otherwise this many are rescored, whatever their bounds.
const LEAST_RESCORED: usize = 48;
/// Covers the difference between sums in 32 and 64 bits.
const ROUNDING: f64 = 1e-6;

/// The vector slots of a set of memories: each block that has one, with its lanes as bits.
pub struct Masks {
    blocks: Vec<(u32, u64)>,
    rows: usize,
}

/// Makes a memory's score `weight × cosine + bonus`.
pub struct Prior {
    pub weight: f64,
    /// For each id from `first_id`.
    pub bonuses: Vec<f64>,
    pub first_id: u32,
}

pub struct Nearest<'a> {
    /// Of length 1, or all zeros.
    pub query: &'a [f32],
    pub limit: usize,
    pub min_cosine: f32,
    pub prior: Option<&'a Prior>,
    /// Only memories with a lower id.
    pub before: u32,
}

impl<'a> Nearest<'a> {
    pub fn new(query: &'a [f32], limit: usize) -> Self {
        Nearest { query, limit, min_cosine: f32::NEG_INFINITY, prior: None, before: u32::MAX }
    }

    #[inline]
    fn score(&self, id: u32, cosine: f32) -> f64 {
        self.prior.map_or(cosine.into(), |prior| {
            let bonus = prior.bonuses.get(id.wrapping_sub(prior.first_id) as usize);
            prior.weight * f64::from(cosine) + bonus.unwrap_or(&0.0)
        })
    }

    fn hit(&self, id: u32, cosine: f32) -> Option<Hit> {
        (cosine >= self.min_cosine && id < self.before).then(|| Hit {
            id,
            cosine,
            score: self.score(id, cosine),
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub id: u32,
    pub cosine: f32,
    score: f64,
}

#[derive(PartialEq)]
struct Score(f64);

impl Eq for Score {}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

/// A score that `limit` distinct memories are known to reach.
struct Threshold {
    limit: usize,
    best: BinaryHeap<Reverse<Score>>,
    counted: FxHashSet<u32>,
}

impl Threshold {
    fn new(limit: usize) -> Self {
        Threshold { limit, best: BinaryHeap::new(), counted: FxHashSet::default() }
    }

    fn value(&self) -> f64 {
        let last = self.best.peek().filter(|_| self.best.len() == self.limit);
        last.map_or(f64::NEG_INFINITY, |Reverse(score)| score.0 - ROUNDING)
    }

    fn offer(&mut self, id: u32, score: f64) {
        if score > self.value() && self.counted.insert(id) {
            self.best.push(Reverse(Score(score)));
            if self.best.len() > self.limit {
                self.best.pop();
            }
        }
    }
}

impl Hit {
    /// Each memory's best hit, best first, with ties to the one written first.
    pub fn best_of(mut hits: Vec<Hit>, limit: usize) -> Vec<Hit> {
        hits.sort_unstable_by(|a, b| b.score.total_cmp(&a.score).then(a.id.cmp(&b.id)));
        let mut seen = FxHashSet::default();
        hits.into_iter().filter(|hit| seen.insert(hit.id)).take(limit).collect()
    }
}

impl Reader {
    /// Checks a query's vector as a stored one is checked, and gives it length 1.
    pub(crate) fn unit_query(&self, query: &[f32], model: Option<&str>) -> Result<Vec<f32>> {
        Ok(vector::scaled(query, self.check_vector(query, model)?))
    }

    pub(crate) fn masks_of(&self, ids: &IdSet, count: usize) -> Result<Masks> {
        let (vectors, mut blocks) = (self.meta.vectors, Vec::<(u32, u64)>::new());
        if count < vectors.slots as usize / 32 {
            // A few memories say where their vectors are, so that the rest cost nothing.
            let mut slots = Vec::with_capacity(count);
            for id in ids.iter() {
                self.vector_slots(&self.node_slot(NodeId(id))?)
                    .try_for_each(|slot| slot.map(|slot| slots.push(slot)))?;
            }
            slots.sort_unstable();
            let mask = |same: &[u32]| {
                (same[0] / 64, same.iter().fold(0, |mask, slot| mask | 1 << (slot % 64)))
            };
            blocks.extend(slots.chunk_by(|a, b| a / 64 == b / 64).map(mask));
        } else {
            let cache = &mut self.derived()?.codes.blocks;
            cache.load(&self.pager, &vectors, 0..vectors.block_count())?;
            for (block, owners) in (0..vectors.block_count()).zip(&cache.owners) {
                let mask = owners
                    .iter()
                    .rev()
                    .fold(0, |mask, &owner| mask << 1 | u64::from(ids.contains(owner)));
                blocks.extend((mask != 0).then_some((block, mask)));
            }
        }
        Ok(Masks { rows: blocks.iter().map(|(_, mask)| mask.count_ones() as usize).sum(), blocks })
    }

    /// Best first.
    pub(crate) fn nearest(&self, masks: &Masks, wanted: &Nearest) -> Result<Vec<Hit>> {
        if masks.rows == 0 || wanted.limit == 0 {
            return Ok(Vec::new());
        }
        let cache = &mut self.derived()?.codes;
        self.scan_codes(cache, masks, wanted)?;
        let mut finalists = self.rescore_coarsely(cache, masks.rows, wanted)?;

        finalists.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let (mut threshold, mut hits, mut bytes) =
            (Threshold::new(wanted.limit), Vec::new(), Vec::new());
        for (at_most, slot, owner) in finalists {
            if at_most < threshold.value() {
                break;
            }
            self.read_exact(slot, &mut bytes)?;
            if let Some(hit) = wanted.hit(owner, self.exact_cosine(wanted.query, &bytes)) {
                threshold.offer(owner, hit.score);
                hits.push(hit);
            }
        }
        Ok(Hit::best_of(hits, wanted.limit))
    }

    /// Fills the frontier with a bound on each row's score.
    fn scan_codes(&self, cache: &mut CodeCache, masks: &Masks, wanted: &Nearest) -> Result<()> {
        let CodeCache { blocks, frontier } = cache;
        blocks.load(
            &self.pager,
            &self.meta.vectors,
            masks.blocks.iter().map(|&(block, _)| block),
        )?;
        let rotated = self.rotation().apply(wanted.query);
        let mut probes: Vec<Option<Probe>> = blocks.centres.iter().map(|_| None).collect();
        let min_bound = if masks.rows <= FEW_ROWS { f32::NEG_INFINITY } else { wanted.min_cosine };
        frontier.clear();
        for &(block, mut mask) in &masks.blocks {
            let owners = &blocks.owners[block as usize];
            if wanted.before != u32::MAX
                && owners.iter().fold(0, |last, &owner| owner.max(last)) >= wanted.before
            {
                mask &= owners
                    .iter()
                    .rev()
                    .fold(0, |mask, &owner| mask << 1 | u64::from(owner < wanted.before));
            }
            let centre = blocks.centre_numbers[block as usize] as usize;
            let (Some(probe), true) = (probes.get_mut(centre), mask != 0) else { continue };
            let probe = probe.get_or_insert_with(|| Probe::new(&rotated, &blocks.centres[centre]));
            frontier.add(block, mask, |bounds| {
                let best = probe.bounds(self.kernel, blocks.codes(block), bounds);
                if wanted.prior.is_none() {
                    return best;
                }
                for (bound, &owner) in bounds.iter_mut().zip(owners) {
                    *bound = if *bound < min_bound {
                        f32::NEG_INFINITY
                    } else {
                        wanted.score(owner, *bound) as f32
                    };
                }
                greatest(bounds)
            });
        }
        Ok(())
    }

    /// Takes rows best bound first until no bound can reach the top. Returns those that still may,
    /// as the most that each can score, its slot and its owner.
    fn rescore_coarsely(
        &self,
        cache: &mut CodeCache,
        rows: usize,
        wanted: &Nearest,
    ) -> Result<Vec<(f64, u32, u32)>> {
        let regardless = if rows <= FEW_ROWS { rows } else { LEAST_RESCORED };
        let least = if wanted.prior.is_none() { wanted.min_cosine } else { f32::NEG_INFINITY };
        let (mut threshold, mut finalists) = (Threshold::new(wanted.limit), Vec::new());
        let mut bytes = Vec::new();
        for taken in 0.. {
            let floor = if taken < regardless {
                f32::NEG_INFINITY
            } else {
                least.max(threshold.value() as f32)
            };
            let Some(slot) = cache.frontier.pop(floor) else { break };
            let (cosine, error) = self.coarse_cosine(wanted.query, slot, &mut bytes)?;
            let owner = cache.blocks.owner(slot);
            let at_most = wanted.score(owner, cosine + error);
            if cosine + error >= wanted.min_cosine && at_most >= threshold.value() {
                finalists.push((at_most, slot, owner));
                if cosine - error >= wanted.min_cosine {
                    threshold.offer(owner, wanted.score(owner, cosine - error));
                }
            }
        }
        finalists.retain(|&(at_most, ..)| at_most >= threshold.value());
        Ok(finalists)
    }

    /// A cosine from the 8-bit copy, and how far off it may be.
    #[inline]
    fn coarse_cosine(&self, query: &[f32], slot: u32, bytes: &mut Vec<u8>) -> Result<(f32, f32)> {
        let records = self.meta.vectors.coarse();
        bytes.resize(records.size, 0);
        records.region.read(&self.pager, records.offset(slot), bytes)?;
        let step = CoarseHead::decode(bytes).step;
        Ok((step * self.kernel.dot_i8(query, &bytes[CoarseHead::SIZE..]), coarse_error(step)))
    }

    #[inline]
    fn exact_cosine(&self, query: &[f32], record: &[u8]) -> f32 {
        (get::<f32>(record, 0) * self.kernel.dot_f32(query, &record[4..])).clamp(-1.0, 1.0)
    }

    /// The same as `nearest`, from the floats of every row.
    pub(crate) fn nearest_exactly(&self, masks: &Masks, wanted: &Nearest) -> Result<Vec<Hit>> {
        let (vectors, cache) = (self.meta.vectors, &mut self.derived()?.codes.blocks);
        cache.load(&self.pager, &vectors, masks.blocks.iter().map(|&(block, _)| block))?;
        let (records, mut bytes) = (vectors.exact(), Vec::new());
        let (mut threshold, mut hits) = (Threshold::new(wanted.limit), Vec::new());
        for &(block, mask) in &masks.blocks {
            let (first, end) = (mask.trailing_zeros(), 64 - mask.leading_zeros());
            bytes.resize((end - first) as usize * records.size, 0);
            records.region.read_uncached(
                &self.pager,
                records.offset(block * 64 + first),
                &mut bytes,
            )?;
            for lane in ones(mask) {
                let record = &bytes[(lane - first) as usize * records.size..][..records.size];
                let hit = wanted
                    .hit(cache.owner(block * 64 + lane), self.exact_cosine(wanted.query, record));
                if let Some(hit) = hit.filter(|hit| hit.score >= threshold.value()) {
                    threshold.offer(hit.id, hit.score);
                    hits.push(hit);
                }
            }
        }
        Ok(Hit::best_of(hits, wanted.limit))
    }

    /// The cosine of a memory's best vector with a query of length 1, if it has a vector. Unless
    /// `exact`, it is from the 8-bit copy: within about 0.001, and several times cheaper.
    pub(crate) fn cosine(&self, query: &[f32], id: NodeId, exact: bool) -> Result<Option<f32>> {
        let (mut best, mut bytes) = (None::<f32>, Vec::new());
        for slot in self.vector_slots(&self.node_slot(id)?) {
            let cosine = match exact {
                true => {
                    self.read_exact(slot?, &mut bytes).map(|()| self.exact_cosine(query, &bytes))?
                }
                false => self.coarse_cosine(query, slot?, &mut bytes)?.0,
            };
            best = Some(best.map_or(cosine, |best| best.max(cosine)));
        }
        Ok(best)
    }
}

impl Blocks {
    #[inline]
    fn owner(&self, slot: u32) -> u32 {
        self.owners[slot as usize / LANES][slot as usize % LANES]
    }
}
