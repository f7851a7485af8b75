//! liel's file format 1.0, read and written whole.
//!
//! Only its header and its log carry checksums, so the reader checks all else that is redundant:
//! counts, bounds, edge ends and the edge lists. Reading costs memory in proportion to the file.

pub mod blob;
mod image;
mod layout;
mod read;
mod write;

pub use read::{decode, is_liel_file, read_file};
pub use write::{encode, write_file};
