//! One query's bounds on the rows of the blocks that it has needed so far.

use std::sync::Mutex;
use std::time::Duration;

use loci_search::kernel::{Bounds, LANES};
use loci_search::vector::Probe;

use super::cache::Blocks;
use super::crew::Crew;
use crate::{Reader, Result};

/// What a core reads in a nanosecond, at the least. It tells a scan that will miss a deadline.
const BYTES_PER_NANOSECOND: usize = 8;
/// A scan is bound by how fast one core reads memory, so each MiB earns it another thread.
const BYTES_PER_THREAD: usize = 1 << 20;
/// Threads take their work in pieces of this size.
const PIECE_BYTES: usize = 128 << 10;

/// What one scan leaves for the next.
#[derive(Default)]
pub struct Scanner {
    pub spare_bounds: Vec<Bounds>,
    crew: Crew,
    /// Scans go each way in turn, so that one starts on what the last left in the nearest cache.
    backwards: bool,
}

pub struct Scan {
    rotated: Vec<f32>,
    /// One for each centre that has been met.
    probes: Vec<Option<Probe>>,
    /// By block. Only those with a `best` mean anything.
    pub bounds: Vec<Bounds>,
    /// Each block's greatest bound, or 0 if it has not been scanned.
    pub best: Vec<i16>,
}

/// Blocks to scan, and the places for their results, which start at the first of them.
struct Piece<'a> {
    blocks: &'a [u32],
    bounds: &'a mut [Bounds],
    best: &'a mut [i16],
}

impl Scan {
    /// For so many blocks. `bounds` is a buffer to use again.
    pub fn new(rotated: &[f32], blocks: usize, mut bounds: Vec<Bounds>) -> Scan {
        bounds.resize(blocks, [0; LANES]);
        Scan { rotated: rotated.to_vec(), probes: Vec::new(), best: vec![0; blocks], bounds }
    }

    /// Scans those of the blocks, which must be loaded and rising, that it has not yet.
    pub fn cover(
        &mut self,
        reader: &Reader,
        scanner: &mut Scanner,
        blocks: &Blocks,
        wanted: &[(u32, u64)],
    ) -> Result<()> {
        let centre_of = |block: u32| blocks.centre_numbers[block as usize] as usize;
        let (mut missing, mut centres) = (Vec::with_capacity(wanted.len()), 0u64);
        for &(block, _) in wanted.iter().filter(|&&(block, _)| self.best[block as usize] == 0) {
            missing.push(block);
            centres |= 1 << centre_of(block);
        }
        self.probes.resize_with(blocks.centres.len(), || None);
        for (number, (probe, centre)) in self.probes.iter_mut().zip(&blocks.centres).enumerate() {
            if centres >> number & 1 == 1 {
                probe.get_or_insert_with(|| Probe::new(&self.rotated, centre));
            }
        }
        let bytes = missing.len() * blocks.stride();
        let threads = (bytes / BYTES_PER_THREAD).clamp(1, reader.machine.scan_threads);
        let nanoseconds = bytes / threads / BYTES_PER_NANOSECOND;
        reader.pager.allow_time(Duration::from_nanos(nanoseconds as u64))?;

        let size = PIECE_BYTES.div_ceil(blocks.stride());
        let mut pieces = pieces(&missing, size, &mut self.bounds, &mut self.best);
        scanner.backwards ^= threads > 1;
        let share = pieces.len().div_ceil(threads).max(1);
        pieces.chunks_mut(share).filter(|_| scanner.backwards).for_each(<[_]>::reverse);
        let (kernel, probes) = (reader.machine.kernel, &self.probes);
        scanner.crew.run(threads, &|thread| {
            // Its own share first, and then what is left of the others', from their far ends.
            let (before, rest) = pieces.split_at(pieces.len().min(thread * share));
            let (own, after) = rest.split_at(rest.len().min(share));
            for piece in own.iter().chain(after.iter().rev()).chain(before.iter().rev()) {
                let Some(piece) = piece.lock().ok().and_then(|mut piece| piece.take()) else {
                    continue;
                };
                for &block in piece.blocks {
                    let at = (block - piece.blocks[0]) as usize;
                    if let Some(Some(probe)) = probes.get(centre_of(block)) {
                        piece.best[at] =
                            probe.bounds(kernel, blocks.codes(block), &mut piece.bounds[at]);
                    }
                }
            }
        });
        Ok(())
    }
}

/// Cuts the work into pieces of `size` blocks, each for the first thread that takes it.
fn pieces<'a>(
    blocks: &'a [u32],
    size: usize,
    mut bounds: &'a mut [Bounds],
    mut best: &'a mut [i16],
) -> Vec<Mutex<Option<Piece<'a>>>> {
    let piece = |blocks: &'a [u32]| {
        let from = blocks[0] as usize..;
        let (bounds, best) = (bounds.split_off_mut(from.clone())?, best.split_off_mut(from)?);
        Some(Piece { blocks, bounds, best })
    };
    let mut pieces = Vec::from_iter(blocks.chunks(size).rev().map(piece).map(Mutex::new));
    pieces.reverse();
    pieces
}
