//! Vector codes, SIMD kernels, text analysis and BM25: pure functions over slices, with no I/O.

pub mod analysis;
