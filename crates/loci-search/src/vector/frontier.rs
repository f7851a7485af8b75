//! The bounds of every scanned row, given back best first. Only each block's best is in the heap,
//! so the rows that are never reached cost nothing beyond the scan.

use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use crate::kernel::{LANES, greatest};

/// A bound's bits, made to order as it does, above its block's position, reversed so that ties go to the first.
fn heap_key(bound: f32, position: usize) -> u64 {
    let bits = bound.to_bits();
    let ordered = if bits >> 31 == 0 { bits | 1 << 31 } else { !bits };
    u64::from(ordered) << 32 | u64::from(!(position as u32))
}

/// Keep one between queries: its buffers are reused.
#[derive(Default)]
pub struct Frontier {
    bounds: Vec<[f32; LANES]>,
    blocks: Vec<u32>,
    /// The keys of the blocks added since the last `pop`, which are cheaper to order all at once.
    added: Vec<u64>,
    heap: BinaryHeap<u64>,
}

impl Frontier {
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.added.clear();
        self.heap.clear();
    }

    /// Adds the rows of a block that are in `mask`. `fill` gives all 64 bounds and returns the
    /// greatest; it may rule out a row with negative infinity.
    #[inline]
    pub fn add(&mut self, block: u32, mask: u64, fill: impl FnOnce(&mut [f32; LANES]) -> f32) {
        let position = self.blocks.len();
        if position == self.bounds.len() {
            self.bounds.push([0.0; LANES]);
        }
        let bounds = &mut self.bounds[position];
        let mut best = fill(bounds);
        if mask != u64::MAX {
            for (bounds, bits) in
                bounds.chunks_exact_mut(32).zip([mask as u32, (mask >> 32) as u32])
            {
                for (lane, bound) in bounds.iter_mut().enumerate() {
                    *bound = if bits & 1 << lane == 0 { f32::NEG_INFINITY } else { *bound };
                }
            }
            best = greatest(bounds);
        }
        self.blocks.push(block);
        self.added.push(heap_key(best, position));
    }

    /// The row with the best bound, as `block × 64 + lane`, if that bound reaches `floor`.
    #[inline]
    pub fn pop(&mut self, floor: f32) -> Option<u32> {
        self.heap.extend(self.added.drain(..));
        loop {
            let mut top = self.heap.peek_mut()?;
            let position = !(*top as u32) as usize;
            let bounds = &mut self.bounds[position];
            let best = greatest(bounds);
            let lane = bounds.iter().position(|&bound| bound == best);
            match lane.filter(|_| best > f32::NEG_INFINITY) {
                None => drop(PeekMut::pop(top)),
                Some(_) if best < floor => return None,
                Some(lane) => {
                    bounds[lane] = f32::NEG_INFINITY;
                    *top = heap_key(greatest(bounds), position);
                    return Some(self.blocks[position] * LANES as u32 + lane as u32);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_masked_rows_best_first_down_to_the_floor() {
        let mut rng = fastrand::Rng::with_seed(1);
        let (mut frontier, mut expected) = (Frontier::default(), Vec::new());
        for block in [3, 4, 9, 20] {
            let bounds = [(); LANES].map(|()| rng.f32() * 2.0 - 1.0);
            let mask = if block == 4 { u64::MAX } else { rng.u64(..) };
            let kept = (0..LANES).filter(|&lane| mask >> lane & 1 == 1 && bounds[lane] >= -0.5);
            expected.extend(kept.map(|lane| (bounds[lane], block * 64 + lane as u32)));
            frontier.add(block, mask, |out| {
                *out = bounds;
                greatest(out)
            });
        }
        expected.sort_by(|a, b| b.0.total_cmp(&a.0));
        assert!(std::iter::from_fn(|| frontier.pop(-0.5)).eq(expected.iter().map(|row| row.1)));
    }
}
