//! A fixed random rotation, which spreads any vector's length evenly over its dimensions so that a
//! sign says as much about one as about another. It is part of the file format.

use std::f32::consts::FRAC_1_SQRT_2;

/// Each round flips signs and takes a Hadamard transform of the largest power of two that fits, at
/// the start and at the end in turn.
const ROUNDS: usize = 4;

pub struct Rotation {
    width: usize,
    /// For each round, the transform's scale with a random sign for each value that it covers.
    signs: Vec<f32>,
}

impl Default for Rotation {
    fn default() -> Self {
        Rotation::new(0)
    }
}

impl Rotation {
    pub fn new(dimensions: usize) -> Rotation {
        let width = Self::width_for(dimensions);
        let span = 1usize << width.ilog2();
        let scale = (span as f32).sqrt().recip();
        let sign = |index: usize| if split_mix(index as u64) & 1 == 0 { scale } else { -scale };
        Rotation { width, signs: (0..ROUNDS * span).map(sign).collect() }
    }

    /// How many values a rotated vector has. Padding gives a short one more bits than dimensions.
    pub fn width_for(dimensions: usize) -> usize {
        dimensions.next_multiple_of(32).max(64)
    }

    /// Becomes the rotation for vectors of so many dimensions, unless it is.
    pub fn fit(&mut self, dimensions: usize) {
        if self.width != Self::width_for(dimensions) {
            *self = Rotation::new(dimensions);
        }
    }

    pub fn apply(&self, vector: &[f32]) -> Vec<f32> {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has just been found to have AVX2.
            return unsafe { self.rotate_with_avx2(vector) };
        }
        self.rotate(vector)
    }

    /// The same steps in wider registers, so the same bits.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn rotate_with_avx2(&self, vector: &[f32]) -> Vec<f32> {
        self.rotate(vector)
    }

    #[inline(always)]
    fn rotate(&self, vector: &[f32]) -> Vec<f32> {
        let mut values = vec![0.0; self.width];
        values[..vector.len()].copy_from_slice(vector);
        let span = self.signs.len() / ROUNDS;
        let mut spare = vec![0.0; span];
        for (round, signs) in self.signs.chunks_exact(span).enumerate() {
            let start = if round % 2 == 0 { 0 } else { self.width - span };
            hadamard(&mut values[start..start + span], signs, &mut spare);
            if span < self.width {
                // The two ends may hardly overlap, so mix the halves as well.
                let (front, back) = values.split_at_mut(self.width / 2);
                for (a, b) in front.iter_mut().zip(back) {
                    (*a, *b) = ((*a + *b) * FRAC_1_SQRT_2, (*a - *b) * FRAC_1_SQRT_2);
                }
            }
        }
        values
    }
}

fn split_mix(index: u64) -> u64 {
    let mut bits = (index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// Every stage is the same: the sums and differences of the two halves, interleaved (Pease's form
/// of the transform). Unlike the usual one it has no short strides, so all of it vectorises.
#[inline(always)]
fn stage(from: &[f32], to: &mut [f32]) {
    let (front, back) = from.split_at(from.len() / 2);
    for ((pair, a), b) in to.as_chunks_mut().0.iter_mut().zip(front).zip(back) {
        *pair = [a + b, a - b];
    }
}

#[inline(always)]
fn hadamard(values: &mut [f32], signs: &[f32], spare: &mut [f32]) {
    values.iter_mut().zip(signs).for_each(|(value, sign)| *value *= sign);
    let stages = values.len().ilog2();
    for _ in 0..stages / 2 {
        stage(values, spare);
        stage(spare, values);
    }
    if stages % 2 == 1 {
        stage(values, spare);
        values.copy_from_slice(spare);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_dot_products_and_spreads_every_axis() {
        for dimensions in [1, 8, 100, 384, 500, 1024, 1536] {
            let rotation = Rotation::new(dimensions);
            let axis = |axis| {
                rotation.apply(&Vec::from_iter((0..dimensions).map(|at| f32::from(at == axis))))
            };
            let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
            for index in 0..dimensions {
                let rotated = axis(index);
                let plain = rotation
                    .rotate(&Vec::from_iter((0..dimensions).map(|at| f32::from(at == index))));
                assert_eq!(rotated, plain);
                assert!((dot(&rotated, &rotated) - 1.0).abs() < 1e-4);
                assert!(index == 0 || dot(&rotated, &axis(0)).abs() < 1e-4);
                // The cosine with its own signs is 0.8 for a random direction.
                let spread =
                    rotated.iter().map(|v| v.abs()).sum::<f32>() / (rotated.len() as f32).sqrt();
                assert!(spread > 0.68, "axis {index} of {dimensions}: {spread}");
            }
        }
    }
}
