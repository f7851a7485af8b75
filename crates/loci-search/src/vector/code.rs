//! One-bit codes, and a query prepared for scanning them. All vectors here are rotated and of unit length.
//!
//! With centre `c` and `r = x − c`, the cosine `q·x` is `q·c + c·r + (q − c)·r`. The first term is
//! the same for a block, the second is a row's stored bias, and the third is estimated without bias
//! by `scale × (q − c)·sign(r)`, where `scale = |r|² / Σ|rᵢ|`.

use super::frontier::pack_byte;
use super::{nearest_byte, sum_pairs};
use crate::kernel::{Affine, Bounds, FACTOR_BYTES, Kernel, LANES, TABLE_MAX, place_of_lane};

/// The estimate's standard error is at most this times `scale × |q − c|`: `√(1 − 2/π)`.
const STANDARD_ERROR: f32 = 0.603;
/// A bound is this many standard errors above the estimate.
const CONFIDENCE: f32 = 2.5;

/// For each of a half-byte's bits, the sign that it stands for in each of the 16 patterns.
const SIGNS: [[f32; 16]; 4] = {
    let (mut signs, mut at) = ([[-1.0; 16]; 4], 0);
    while at < 64 {
        signs[at / 16][at % 16] += (2 * ((at % 16) >> (at / 16) & 1)) as f32;
        at += 1;
    }
    signs
};

/// The bytes in a block of codes, scales and biases, for rotated vectors of this width.
pub fn block_size(width: usize) -> usize {
    (width / 8 + FACTOR_BYTES) * LANES
}

/// The upper half of a float's bits, rounded up, which is the safe side for a near row.
fn shortened(value: f32) -> [u8; 2] {
    let carry = if value > 0.0 { 0xffff } else { 0 };
    (((value.to_bits() + carry) >> 16) as u16).to_le_bytes()
}

fn write_factors(block: &mut [u8], lane: usize, scale: f32, bias: f32) {
    let scales = block.len() - FACTOR_BYTES * LANES;
    block[scales + 2 * lane..][..2].copy_from_slice(&shortened(scale));
    block[scales + 2 * (LANES + lane)..][..2].copy_from_slice(&shortened(bias));
}

pub fn write_lane(block: &mut [u8], lane: usize, vector: &[f32], centre: &[f32]) {
    let parts = vector.as_chunks::<16>().0.iter().zip(centre.as_chunks::<16>().0);
    for (bytes, (vector, centre)) in block.chunks_exact_mut(2 * LANES).zip(parts) {
        let above: [u8; 16] = std::array::from_fn(|at| u8::from(vector[at] > centre[at]));
        for (half, &flags) in above.as_chunks().0.iter().enumerate() {
            bytes[half * LANES + place_of_lane(lane)] = pack_byte(flags);
        }
    }
    let spread = sum_pairs(vector, centre, |x, c| (x - c).abs());
    let energy = sum_pairs(vector, centre, |x, c| (x - c) * (x - c));
    let scale = if spread > 0.0 { energy / spread } else { 0.0 };
    write_factors(block, lane, scale, sum_pairs(vector, centre, |x, c| c * (x - c)));
}

pub fn clear_lane(block: &mut [u8], lane: usize) {
    let codes = block.len() - FACTOR_BYTES * LANES;
    block[..codes].chunks_exact_mut(LANES).for_each(|bytes| bytes[place_of_lane(lane)] = 0);
    write_factors(block, lane, 0.0, 0.0);
}

/// Copies a row's code, scale and bias to a lane of another block.
pub fn copy_lane(from: &[u8], lane: usize, to: &mut [u8], to_lane: usize) {
    let codes = from.len() - FACTOR_BYTES * LANES;
    for at in (0..codes).step_by(LANES) {
        to[at + place_of_lane(to_lane)] = from[at + place_of_lane(lane)];
    }
    for at in [codes, codes + 2 * LANES] {
        to[at + 2 * to_lane..][..2].copy_from_slice(&from[at + 2 * lane..][..2]);
    }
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
        let (mut least, per_step) = (0.0, step.recip());
        for four in fours {
            // An entry counts steps up from the table's least sum, which takes every sign the wrong way.
            let mut sums = [reach(four); 16];
            for (value, signs) in four.iter().zip(&SIGNS) {
                sums.iter_mut().zip(signs).for_each(|(sum, sign)| *sum += sign * value);
            }
            tables.extend(sums.map(|sum| nearest_byte(sum * per_step).min(TABLE_MAX)));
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
    pub fn bounds(&self, kernel: Kernel, block: &[u8], out: &mut Bounds) -> i16 {
        kernel.bounds(block, &self.tables, self.affine, out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::score_of;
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
                    (vec![0; block_size(Rotation::width_for(dimensions))], [0; LANES]);
                rows.iter()
                    .enumerate()
                    .for_each(|(lane, row)| write_lane(&mut block, lane, row, &centre));
                Probe::new(&query, &centre).bounds(
                    Kernel::choose(None).unwrap(),
                    &block,
                    &mut bounds,
                );
                for (row, bound) in rows.iter().zip(bounds) {
                    let above = score_of(bound) - sum_pairs(&query, row, |a, b| a * b);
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
