//! One-bit codes, and a query prepared for scanning them. All vectors here are rotated and of unit length.
//!
//! With centre `c` and `r = x − c`, the cosine `q·x` is `q·c + c·r + (q − c)·r`. The first term is
//! the same for a block, the second is a row's stored bias, and the third is estimated without bias
//! by `scale × (q − c)·sign(r)`, where `scale = |r|² / Σ|rᵢ|`.

use super::sum_pairs;
use crate::kernel::{Affine, Kernel, LANES, TABLE_MAX, place_of_lane};

/// The estimate's standard error is at most this times `scale × |q − c|`: `√(1 − 2/π)`.
const STANDARD_ERROR: f32 = 0.603;
/// A bound is this many standard errors above the estimate.
const CONFIDENCE: f32 = 2.5;

/// The bytes in a block of codes, scales and biases, for rotated vectors of this width.
pub fn block_size(width: usize) -> usize {
    (width / 8 + 8) * LANES
}

fn write_factors(block: &mut [u8], lane: usize, scale: f32, bias: f32) {
    let scales = block.len() - 8 * LANES;
    block[scales + 4 * lane..][..4].copy_from_slice(&scale.to_le_bytes());
    block[scales + 4 * (LANES + lane)..][..4].copy_from_slice(&bias.to_le_bytes());
}

pub fn write_lane(block: &mut [u8], lane: usize, vector: &[f32], centre: &[f32]) {
    let eights = vector.as_chunks::<8>().0.iter().zip(centre.as_chunks::<8>().0);
    for (bytes, (vector, centre)) in block.chunks_exact_mut(LANES).zip(eights) {
        bytes[place_of_lane(lane)] =
            (0..8).fold(0, |byte, bit| byte | u8::from(vector[bit] > centre[bit]) << bit);
    }
    let spread = sum_pairs(vector, centre, |x, c| (x - c).abs());
    let energy = sum_pairs(vector, centre, |x, c| (x - c) * (x - c));
    let scale = if spread > 0.0 { energy / spread } else { 0.0 };
    write_factors(block, lane, scale, sum_pairs(vector, centre, |x, c| c * (x - c)));
}

pub fn clear_lane(block: &mut [u8], lane: usize) {
    let codes = block.len() - 8 * LANES;
    block[..codes].chunks_exact_mut(LANES).for_each(|bytes| bytes[place_of_lane(lane)] = 0);
    write_factors(block, lane, 0.0, 0.0);
}

/// A query against one centre: for each four dimensions, its sum under each pattern of four signs.
pub struct Probe {
    tables: Vec<u8>,
    affine: Affine,
}

impl Probe {
    pub fn new(query: &[f32], centre: &[f32]) -> Probe {
        let residual: Vec<f32> = query.iter().zip(centre).map(|(q, c)| q - c).collect();
        let fours = residual.as_chunks::<4>().0;
        let reach = |four: &[f32; 4]| four.iter().map(|value| value.abs()).sum::<f32>();
        let step =
            (2.0 * fours.iter().map(reach).fold(0.0, f32::max) / f32::from(TABLE_MAX)).max(1e-20);
        let mut tables = Vec::with_capacity(16 * fours.len());
        let mut least = 0.0;
        for four in fours {
            // An entry counts steps up from the table's least sum, which takes every sign the wrong way.
            let mut sums = [0.5; 16];
            for (bit, value) in four.iter().enumerate() {
                let (gain, right_way) = (2.0 * value.abs() / step, usize::from(*value > 0.0));
                for (pattern, sum) in sums.iter_mut().enumerate() {
                    *sum += if pattern >> bit & 1 == right_way { gain } else { 0.0 };
                }
            }
            tables.extend(sums.map(|sum| (sum as u8).min(TABLE_MAX)));
            least -= reach(four);
        }
        let estimate_variance =
            STANDARD_ERROR.powi(2) * sum_pairs(&residual, &residual, |a, b| a * b);
        let rounding_variance = step * step * fours.len() as f32 / 12.0;
        let margin = CONFIDENCE * (estimate_variance + rounding_variance).sqrt();
        // A little more covers the rounding of floats, for rows that sit on their centre.
        let base = sum_pairs(query, centre, |q, c| q * c) + 2e-6;
        Probe { tables, affine: Affine { base, step, offset: least + margin } }
    }

    /// Bounds the cosine of each row of a block, and returns the greatest bound.
    #[inline]
    pub fn bounds(&self, kernel: Kernel, block: &[u8], out: &mut [f32; LANES]) -> f32 {
        kernel.bounds(block, &self.tables, self.affine, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::{Rotation, inverse_length, scaled};

    #[test]
    fn bounds_hold_for_nearly_every_row_and_stay_close() {
        let mut rng = fastrand::Rng::with_seed(3);
        for (dimensions, shared) in [(8, 0.0), (100, 0.0), (384, 0.0), (384, 2.0), (1536, 0.5)] {
            let rotation = Rotation::new(dimensions);
            let mut draw = |noise: f32| {
                let raw: Vec<f32> =
                    (0..dimensions).map(|_| shared + noise * (rng.f32() - 0.5)).collect();
                rotation.apply(&scaled(&raw, inverse_length(&raw).unwrap()))
            };
            let (centre, mut broken, mut slack) = (draw(0.0), 0, 0.0);
            for _ in 0..40 {
                let (query, rows) = (draw(1.0), [(); LANES].map(|()| draw(1.0)));
                let (mut block, mut bounds) =
                    (vec![0; block_size(Rotation::width_for(dimensions))], [0.0; LANES]);
                rows.iter()
                    .enumerate()
                    .for_each(|(lane, row)| write_lane(&mut block, lane, row, &centre));
                Probe::new(&query, &centre).bounds(
                    Kernel::choose(None).unwrap(),
                    &block,
                    &mut bounds,
                );
                for (row, bound) in rows.iter().zip(bounds) {
                    let above = bound - sum_pairs(&query, row, |a, b| a * b);
                    broken += usize::from(above < 0.0);
                    slack += above / sum_pairs(row, &centre, |x, c| (x - c) * (x - c)) / 2560.0;
                }
            }
            assert!(broken < 2560 / 50, "{broken} broken at {dimensions}");
            assert!(
                slack < 2.2 / (Rotation::width_for(dimensions) as f32).sqrt(),
                "slack {slack} at {dimensions}"
            );
        }
    }
}
