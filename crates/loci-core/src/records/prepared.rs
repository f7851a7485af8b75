//! The part of storing a memory that depends on nothing stored: analysing its text and coding its
//! vectors. It is half of the work, so a large write does it on a second thread.

use loci_search::analysis::Analyzer;
use loci_search::postings::Words;
use loci_search::vector::{Rotation, inverse_length};

use crate::MAX_DIMENSIONS;
use crate::memory::Change;
use crate::vectors::{Encoded, encode_measured};

/// A memory's words and vectors, as the indexes take them.
#[derive(Clone, Debug)]
pub struct Prepared {
    pub(super) words: Words,
    pub(super) vectors: Vec<Encoded>,
}

/// Holds what makes preparing many changes cheap.
#[derive(Default)]
pub struct Preparer {
    analyzer: Analyzer,
    rotation: Rotation,
}

impl Preparer {
    /// A change that will be refused is left as it is, for the writer to say why.
    pub fn prepare(&mut self, change: &mut Change) {
        let Change::Add(add) = change else { return };
        let encode = |vector: &Vec<f32>| {
            let inverse =
                inverse_length(vector).filter(|_| (1..=MAX_DIMENSIONS).contains(&vector.len()))?;
            self.rotation.fit(vector.len());
            Some(encode_measured(vector, inverse, &self.rotation))
        };
        add.prepared = add.vectors.iter().map(encode).collect::<Option<_>>().map(|vectors| {
            Prepared { words: Words::of(&add.memory.content, &mut self.analyzer), vectors }
        });
    }
}
