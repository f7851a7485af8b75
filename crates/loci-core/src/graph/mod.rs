//! Algorithms over the stored graph: walks, matching, and comparing or combining two graphs.

pub mod repr;
