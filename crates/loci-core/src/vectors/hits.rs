//! What a search asks for, and how it keeps the best that it has found.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

/// Covers the difference between sums in 32 and 64 bits.
const ROUNDING: f64 = 1e-6;

/// Makes a memory's score `weight × cosine + bonus`.
pub struct Prior {
    pub weight: f64,
    /// For each id from `first_id`.
    pub bonuses: Vec<f64>,
    pub first_id: u32,
}

pub struct Nearest<'a> {
    pub limit: usize,
    pub min_cosine: f32,
    pub prior: Option<&'a Prior>,
    /// Only memories with a lower id.
    pub before: u32,
    /// Whether cosines from the 8-bit copies will do.
    pub estimated: bool,
}

impl Nearest<'_> {
    pub fn new(limit: usize) -> Self {
        Nearest {
            limit,
            min_cosine: f32::NEG_INFINITY,
            prior: None,
            before: u32::MAX,
            estimated: false,
        }
    }

    #[inline]
    pub(super) fn score(&self, id: u32, cosine: f32) -> f64 {
        self.prior.map_or(cosine.into(), |prior| {
            let bonus = prior.bonuses.get(id.wrapping_sub(prior.first_id) as usize);
            prior.weight * f64::from(cosine) + bonus.unwrap_or(&0.0)
        })
    }

    pub(super) fn hit(&self, id: u32, cosine: f32) -> Option<Hit> {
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
    pub(super) score: f64,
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
pub(super) struct Threshold {
    limit: usize,
    best: BinaryHeap<Reverse<Score>>,
    counted: FxHashSet<u32>,
}

impl Threshold {
    pub fn new(limit: usize) -> Self {
        Threshold { limit, best: BinaryHeap::new(), counted: FxHashSet::default() }
    }

    #[inline]
    pub fn value(&self) -> f64 {
        let last = self.best.peek().filter(|_| self.best.len() == self.limit);
        last.map_or(f64::NEG_INFINITY, |Reverse(score)| score.0 - ROUNDING)
    }

    pub fn offer(&mut self, id: u32, score: f64) {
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
