//! Which centre to code a block against. Any centre gives right answers; a near one gives tight
//! bounds. Each costs every query a set of tables, so a new one must earn its place.

use super::sum_pairs;

/// Fewer vectors than this say too little about the ones to come.
const LEAST_SAMPLE: usize = 32;
/// A new centre must bring the mean squared distance below this share of the best old one's.
const WORTHWHILE: f32 = 0.6;

pub struct CentreChoice {
    /// The position of the nearest existing centre.
    pub nearest: usize,
    /// The vectors' own mean, if it is much nearer.
    pub better: Option<Vec<f32>>,
}

/// There must be at least one vector and one centre.
pub fn choose_centre(vectors: &[&[f32]], centres: &[&[f32]]) -> CentreChoice {
    let count = vectors.len() as f32;
    let mut mean = vec![0.0; vectors[0].len()];
    for vector in vectors {
        mean.iter_mut().zip(*vector).for_each(|(sum, value)| *sum += value);
    }
    mean.iter_mut().for_each(|sum| *sum /= count);
    let from_mean = |vector: &&[f32]| sum_pairs(vector, &mean, |a, b| (a - b) * (a - b));
    let scatter = vectors.iter().map(from_mean).sum::<f32>() / count;
    let distances = centres.iter().map(from_mean).enumerate();
    let (nearest, distance) = distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f32::MAX));
    let is_better =
        vectors.len() >= LEAST_SAMPLE && scatter + 1e-6 < WORTHWHILE * (scatter + distance);
    CentreChoice { nearest, better: is_better.then_some(mean) }
}
