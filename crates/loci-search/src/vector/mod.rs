//! Cosine search with no graph index. Each vector is kept three ways, and a query narrows through them:
//!
//! 1. One bit for each dimension, after a centre is taken away and the rest is rotated (RaBitQ, by
//!    Gao and Long). A scan gives each row a bound that its cosine is very unlikely to pass.
//! 2. A byte for each dimension. Rows are rescored from it, best bound first, until no bound can
//!    reach the top k. So hard data costs time, not recall.
//! 3. The floats as given, which settle the few rows that remain.

mod centre;
mod coarse;
mod code;
mod frontier;
mod rotation;

pub use centre::{CentreChoice, choose_centre};
pub use coarse::{coarse_error, quantise};
pub use code::{Probe, block_size, clear_lane, copy_lane, write_lane};
pub use frontier::{bound_reached_by, masked, pack_bits, rows_within};
pub use rotation::Rotation;

/// The nearest integer, of which only the lowest byte is kept.
#[inline(always)]
fn nearest_byte(value: f32) -> u8 {
    (value + crate::kernel::ROUNDER).to_bits() as u8
}

/// Sums `term` over pairs in a fixed order, so that what is stored is the same on every processor.
#[inline]
fn sum_pairs(left: &[f32], right: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let mut sums = [0.0; 16];
    for (left, right) in left.as_chunks::<16>().0.iter().zip(right.as_chunks::<16>().0) {
        for at in 0..16 {
            sums[at] += term(left[at], right[at]);
        }
    }
    debug_assert!(left.len().is_multiple_of(16), "only rotated vectors are summed");
    sums.iter().sum()
}

/// The factor that gives a vector length 1, or 0 for a vector of zeros. `None` if a value is not finite.
pub fn inverse_length(vector: &[f32]) -> Option<f64> {
    let (mut sums, (chunks, rest)) = ([0.0f64; 8], vector.as_chunks::<8>());
    let mut add = |values: &[f32]| {
        sums.iter_mut().zip(values).for_each(|(sum, &value)| *sum += f64::from(value).powi(2));
    };
    chunks.iter().for_each(|chunk| add(chunk));
    add(rest);
    let length = sums.iter().sum::<f64>().sqrt();
    length.is_finite().then(|| if length > 0.0 { length.recip() } else { 0.0 })
}

pub fn scaled(vector: &[f32], factor: f64) -> Vec<f32> {
    vector.iter().map(|&value| (f64::from(value) * factor) as f32).collect()
}
