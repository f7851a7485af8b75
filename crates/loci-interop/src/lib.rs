//! Other programs' files: liel's database format, and its JSON exports and manifests.

mod error;
pub mod export;
pub mod json;
pub mod liel;
mod snapshot;
mod transfer;

pub use error::{Error, Result};
pub use snapshot::{EdgeRecord, NodeRecord, Snapshot};
