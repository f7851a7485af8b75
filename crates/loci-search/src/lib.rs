//! Vector codes, SIMD kernels, text analysis and BM25: pure functions over slices, with no I/O.

pub mod analysis;
pub mod bm25;
pub mod kernel;
pub mod postings;
pub mod varint;
pub mod vector;
