//! A fixed random rotation, which spreads any vector's length evenly over its dimensions so that a
//! sign says as much about one as about another. It is part of the file format.

/// Each round flips signs and takes a Hadamard transform of the largest power of two that fits, at
/// the start and at the end in turn.
const ROUNDS: usize = 4;

pub struct Rotation {
    width: usize,
    /// For each round, the transform's scale with a random sign for each value that it covers.
    signs: Vec<f32>,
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

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn apply(&self, vector: &[f32]) -> Vec<f32> {
        let mut values = vec![0.0; self.width];
        values[..vector.len()].copy_from_slice(vector);
        let span = self.signs.len() / ROUNDS;
        for (round, signs) in self.signs.chunks_exact(span).enumerate() {
            let start = if round % 2 == 0 { 0 } else { self.width - span };
            hadamard(&mut values[start..start + span], signs);
            if span < self.width {
                // The two ends may hardly overlap, so mix the halves as well.
                let (front, back) = values.split_at_mut(self.width / 2);
                butterfly(front, back, std::f32::consts::FRAC_1_SQRT_2);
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

#[inline(always)]
fn butterfly(front: &mut [f32], back: &mut [f32], scale: f32) {
    for (a, b) in front.iter_mut().zip(back) {
        (*a, *b) = ((*a + *b) * scale, (*a - *b) * scale);
    }
}

#[inline(always)]
fn stage(values: &mut [f32], half: usize) {
    for pair in values.chunks_exact_mut(2 * half) {
        let (front, back) = pair.split_at_mut(half);
        butterfly(front, back, 1.0);
    }
}

fn hadamard(values: &mut [f32], signs: &[f32]) {
    // The first stages are taken 16 values at a time, where they unroll into registers.
    for (values, signs) in values.as_chunks_mut::<16>().0.iter_mut().zip(signs.as_chunks::<16>().0)
    {
        let mut local: [f32; 16] = std::array::from_fn(|at| values[at] * signs[at]);
        stage(&mut local, 1);
        stage(&mut local, 2);
        stage(&mut local, 4);
        stage(&mut local, 8);
        *values = local;
    }
    (4..values.len().ilog2()).for_each(|power| stage(values, 1 << power));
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
