//! liel's export document, and the manifest that differs from it by one key.

mod read;
mod write;

pub use read::{Imported, read};
pub use write::{Document, write};
