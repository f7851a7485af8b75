//! The nearest memories to a vector, among those that pass a filter.

use std::borrow::Cow;

use loci_search::kernel::{Bounds, bound_of, greatest, prefetch, score_of};
use loci_search::vector::{self, bound_reached_by, coarse_error, masked, rows_within};
use loci_storage::Mirror;
use loci_storage::bytes::{Field, get};

use super::cache::{Blocks, Packed, VectorCache};
use super::hits::{Hit, Nearest, Threshold};
use super::scan::Scan;
use super::{CoarseHead, Masks};
use crate::index::ones;
use crate::layout::NodeSlot;
use crate::{Reader, Result};

/// So many rows of a scan are rescored, whatever their bounds.
const LEAST_RESCORED: usize = 48;
/// While a row is rescored, the one this far behind it is asked for.
const ROWS_AHEAD: usize = 6;

/// One query, which may be asked of several sets of memories. They share one scan.
pub struct Searcher<'a> {
    query: Query<'a>,
    scan: Option<Scan>,
}

/// Scores single rows.
struct Query<'a> {
    reader: &'a Reader,
    /// Of length 1, or all zeros.
    unit: Vec<f32>,
    /// Empty while the database has no vector to give the rotation its size.
    rotated: Vec<f32>,
}

/// A row to rescore.
struct Row {
    bound: i16,
    slot: u32,
    owner: u32,
}

/// A row that may be among the best, by its 8-bit copy.
struct Finalist {
    at_most: f64,
    cosine: f32,
    slot: u32,
    owner: u32,
}

struct Shortlist<'a> {
    wanted: &'a Nearest<'a>,
    threshold: Threshold,
    finalists: Vec<Finalist>,
}

impl Shortlist<'_> {
    /// The least bound that a row needs to be worth rescoring.
    #[inline]
    fn floor(&self) -> i16 {
        let least = self.wanted.prior.map_or(self.wanted.min_cosine, |_| f32::NEG_INFINITY);
        bound_of(least.max(self.threshold.value() as f32))
    }

    #[inline]
    fn consider(&mut self, &Row { slot, owner, .. }: &Row, cosine: f32, error: f32) {
        let wanted = self.wanted;
        let at_most = wanted.score(owner, cosine + error);
        if at_most >= self.threshold.value() && cosine + error >= wanted.min_cosine {
            self.finalists.push(Finalist { at_most, cosine, slot, owner });
            if cosine - error >= wanted.min_cosine {
                self.threshold.offer(owner, wanted.score(owner, cosine - error));
            }
        }
    }
}

impl Reader {
    /// Checks a query's vector as a stored one is checked.
    pub(crate) fn searcher(&self, query: &[f32], model: Option<&str>) -> Result<Searcher<'_>> {
        let unit = vector::scaled(query, self.check_vector(query, model)?);
        let rotated = self.dimensions().map_or(Vec::new(), |_| self.rotation().apply(&unit));
        Ok(Searcher { query: Query { reader: self, unit, rotated }, scan: None })
    }
}

impl Drop for Searcher<'_> {
    fn drop(&mut self) {
        if let (Some(scan), Ok(derived)) = (self.scan.take(), self.query.reader.derived())
            && let Ok(mut cache) = derived.vectors.try_borrow_mut()
        {
            cache.scanner.spare_bounds = scan.bounds;
        }
    }
}

impl Searcher<'_> {
    /// Best first.
    pub fn nearest(&mut self, masks: &Masks, wanted: &Nearest) -> Result<Vec<Hit>> {
        if wanted.limit == 0 {
            return Ok(Vec::new());
        }
        let cache = &mut *self.query.reader.derived()?.vectors.borrow_mut();
        let threshold = Threshold::new(wanted.limit);
        let mut list = Shortlist { wanted, threshold, finalists: Vec::new() };
        let (query, VectorCache { blocks, coarse, scanner, .. }) = (&self.query, &mut *cache);
        let (reader, vectors) = (query.reader, query.reader.meta.vectors);
        match masks {
            Masks::Blocks(masks) => {
                blocks.load(&reader.pager, &vectors, masks.iter().map(|&(block, _)| block))?;
                let scan = self.scan.get_or_insert_with(|| {
                    let spare = std::mem::take(&mut scanner.spare_bounds);
                    Scan::new(&query.rotated, vectors.block_count() as usize, spare)
                });
                let masks = owned_before(blocks, masks, wanted.before);
                scan.cover(reader, scanner, blocks, &masks)?;
                query.rescore_best(coarse, (scan, blocks, &masks), |slot| slot, &mut list)?;
            }
            Masks::Rows(scattered) => match scattered.packed(reader, blocks)? {
                Some(Packed { blocks, masks, slots }) => {
                    let mut scan = Scan::new(&query.rotated, masks.len(), Vec::new());
                    let masks = owned_before(blocks, masks, wanted.before);
                    scan.cover(reader, scanner, blocks, &masks)?;
                    let slot_of = |place: u32| slots[place as usize];
                    query.rescore_best(coarse, (&scan, blocks, &masks), slot_of, &mut list)?;
                }
                None => {
                    let earlier = scattered.rows.iter().filter(|row| row.1 < wanted.before);
                    let rows = earlier.map(|&(slot, owner)| Row { bound: i16::MAX, slot, owner });
                    query.rescore(coarse, &Vec::from_iter(rows), 0, &mut list)?;
                }
            },
        }

        let least = list.threshold.value();
        list.finalists.retain(|finalist| finalist.at_most >= least);
        list.finalists.sort_unstable_by(|a, b| b.at_most.total_cmp(&a.at_most));
        let (mut threshold, mut hits) = (Threshold::new(wanted.limit), Vec::new());
        for Finalist { at_most, cosine, slot, owner } in list.finalists {
            if at_most < threshold.value() {
                break;
            }
            let cosine =
                if wanted.estimated { cosine } else { self.query.exact(&mut cache.exact, slot)? };
            if let Some(hit) = wanted.hit(owner, cosine) {
                threshold.offer(owner, hit.score);
                hits.push(hit);
            }
        }
        Ok(Hit::best_of(hits, wanted.limit))
    }

    /// The same as `nearest`, from the floats of every row.
    pub fn nearest_exactly(&self, masks: &Masks, wanted: &Nearest) -> Result<Vec<Hit>> {
        let Reader { pager, meta, .. } = self.query.reader;
        let cache = &mut *self.query.reader.derived()?.vectors.borrow_mut();
        let (mut threshold, mut hits) = (Threshold::new(wanted.limit), Vec::new());
        let mut offer = |owner, cosine| {
            if let Some(hit) =
                wanted.hit(owner, cosine).filter(|hit| hit.score >= threshold.value())
            {
                threshold.offer(hit.id, hit.score);
                hits.push(hit);
            }
        };
        match masks {
            Masks::Rows(scattered) => {
                for &(slot, owner) in &scattered.rows {
                    offer(owner, self.query.exact(&mut cache.exact, slot)?);
                }
            }
            Masks::Blocks(blocks) => {
                cache.blocks.load(pager, &meta.vectors, blocks.iter().map(|&(block, _)| block))?;
                let (records, mut bytes) = (meta.vectors.exact(), Vec::new());
                for &(block, mask) in blocks {
                    let (first, end) = (mask.trailing_zeros(), 64 - mask.leading_zeros());
                    bytes.resize((end - first) as usize * records.size, 0);
                    records.region.read_uncached(
                        pager,
                        records.offset(block * 64 + first),
                        &mut bytes,
                    )?;
                    for lane in ones(mask) {
                        let record =
                            &bytes[(lane - first) as usize * records.size..][..records.size];
                        offer(
                            cache.blocks.owner(block * 64 + lane),
                            self.query.cosine_with(record),
                        );
                    }
                }
            }
        }
        Ok(Hit::best_of(hits, wanted.limit))
    }

    /// For each node, the cosine of its best vector, or NaN if it has none. Those that are
    /// `estimated` are from the 8-bit copy: within about 0.001, and several times cheaper.
    pub fn cosines(&self, nodes: &[NodeSlot], estimated: bool) -> Result<Vec<f32>> {
        let cache = &mut *self.query.reader.derived()?.vectors.borrow_mut();
        let mut cosines = vec![f32::NAN; nodes.len()];
        for (at, (node, best)) in nodes.iter().zip(&mut cosines).enumerate() {
            let ahead = nodes.get(at + ROWS_AHEAD).filter(|_| estimated);
            ahead.into_iter().for_each(|node| self.query.expect(&cache.coarse, node.first_vector));
            for slot in self.query.reader.vector_slots(node) {
                *best = best.max(match estimated {
                    true => self.query.coarse(&mut cache.coarse, slot?)?.0,
                    false => self.query.exact(&mut cache.exact, slot?)?,
                });
            }
        }
        Ok(cosines)
    }
}

impl Query<'_> {
    /// Rescores the scanned rows with the best bounds, and then every other whose bound can reach
    /// those. `slot_of` gives the vector slot of `block × 64 + lane`.
    fn rescore_best(
        &self,
        mirror: &mut Mirror,
        (scan, blocks, masks): (&Scan, &Blocks, &[(u32, u64)]),
        slot_of: impl Fn(u32) -> u32,
        list: &mut Shortlist,
    ) -> Result<()> {
        let wanted = list.wanted;
        let bounds_at = |at: usize| {
            let (block, mask) = masks[at];
            let bounds = &scan.bounds[block as usize];
            match (wanted.prior, mask) {
                (None, u64::MAX) => *bounds,
                (None, _) => masked(bounds, mask),
                _ => masked(&with_prior(bounds, &blocks.owners[block as usize], wanted), mask),
            }
        };
        let best_at = |(at, &(block, mask)): (usize, &(u32, u64))| match (wanted.prior, mask) {
            (None, u64::MAX) => scan.best[block as usize],
            _ => greatest(&bounds_at(at)),
        };
        let best = Vec::from_iter(masks.iter().enumerate().map(best_at));
        let rows_in = |band| {
            let row = |(bound, found): (i16, u32)| {
                let place = masks[found as usize / 64].0 * 64 + found % 64;
                Row { bound, slot: slot_of(place), owner: blocks.owner(place) }
            };
            let expect = |at: usize| prefetch(&scan.bounds[masks[at].0 as usize]);
            Vec::from_iter(rows_within(&best, band, expect, bounds_at).into_iter().map(row))
        };
        let cut = bound_reached_by(&best, LEAST_RESCORED.max(wanted.limit.saturating_mul(3)));
        self.rescore(mirror, &rows_in(cut..=i16::MAX), LEAST_RESCORED, list)?;
        self.rescore(mirror, &rows_in(list.floor()..=cut - 1), 0, list)
    }

    /// Takes rows in turn, from their 8-bit copies, until a bound cannot reach the top.
    fn rescore(
        &self,
        mirror: &mut Mirror,
        rows: &[Row],
        regardless: usize,
        list: &mut Shortlist,
    ) -> Result<()> {
        rows.iter().take(ROWS_AHEAD).for_each(|row| self.expect(mirror, row.slot));
        for (at, row) in rows.iter().enumerate() {
            if at >= regardless && row.bound < list.floor() {
                break;
            }
            rows.get(at + ROWS_AHEAD).into_iter().for_each(|row| self.expect(mirror, row.slot));
            let (cosine, error) = self.coarse(mirror, row.slot)?;
            list.consider(row, cosine, error);
        }
        Ok(())
    }

    #[inline]
    fn expect(&self, mirror: &Mirror, slot: u32) {
        let records = self.reader.meta.vectors.coarse();
        prefetch(mirror.guess(records.offset(slot), records.size));
    }

    /// A cosine from the 8-bit copy, and how far off it may be.
    #[inline]
    fn coarse(&self, mirror: &mut Mirror, slot: u32) -> Result<(f32, f32)> {
        let (reader, records) = (self.reader, self.reader.meta.vectors.coarse());
        reader.pager.tick()?;
        let bytes =
            mirror.read(&reader.pager, records.region, records.offset(slot), records.size)?;
        let step = CoarseHead::decode(bytes).step;
        Ok((
            step * reader.machine.kernel.dot_i8(&self.rotated, &bytes[CoarseHead::SIZE..]),
            coarse_error(step),
        ))
    }

    fn exact(&self, mirror: &mut Mirror, slot: u32) -> Result<f32> {
        let (pager, records) = (&self.reader.pager, self.reader.meta.vectors.exact());
        pager.tick()?;
        Ok(self.cosine_with(mirror.read(
            pager,
            records.region,
            records.offset(slot),
            records.size,
        )?))
    }

    #[inline]
    fn cosine_with(&self, record: &[u8]) -> f32 {
        (get::<f32>(record, 0) * self.reader.machine.kernel.dot_f32(&self.unit, &record[4..]))
            .clamp(-1.0, 1.0)
    }
}

/// The masks without the rows of memories from `end` on.
fn owned_before<'a>(blocks: &Blocks, masks: &'a [(u32, u64)], end: u32) -> Cow<'a, [(u32, u64)]> {
    if end == u32::MAX {
        return masks.into();
    }
    let earlier = |&(block, mask): &(u32, u64)| {
        let lanes = match blocks.first_owners[block as usize] {
            0 => blocks.lanes_where(block, |owner| owner < end),
            first => !u64::MAX.checked_shl(end.saturating_sub(first)).unwrap_or(0),
        };
        (mask & lanes != 0).then_some((block, mask & lanes))
    };
    masks.iter().filter_map(earlier).collect()
}

/// Bounds on the rows' cosines, as bounds on their scores.
fn with_prior(bounds: &Bounds, owners: &[u32; 64], wanted: &Nearest) -> Bounds {
    std::array::from_fn(|lane| match score_of(bounds[lane]) {
        cosine if cosine < wanted.min_cosine => 0,
        cosine => bound_of(wanted.score(owners[lane], cosine) as f32),
    })
}
