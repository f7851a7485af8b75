//! The property graph, its memories and their indexes, in one file.
//!
//! A [`Database`] lends out a [`Reader`] or a [`Writer`] for each transaction. Records are the
//! truth: every index is a function of them, commits with them, and is recomputed by the checker.

mod database;
mod derived;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
pub mod graph;
mod index;
mod json;
mod layout;
mod machine;
pub mod memory;
mod record;
mod records;
mod transaction;
mod upkeep;
mod value;
mod vectors;

pub use database::{Database, Options};
pub use error::{Error, Result};
pub use json::Tagged;
pub use loci_storage::{Config, Durability, Error as StorageError, FORMAT_VERSION};
pub use record::{Direction, Edge, EdgeId, Node, NodeId, NodeKind, Uid};
pub use records::{Adjacent, NewEdge, NodeParts, Prepared, Preparer};
pub use transaction::{Reader, Writer};
pub use upkeep::{RepairReport, repair};
pub use value::{MAX_DEPTH, Properties, Value};
pub use vectors::MAX_DIMENSIONS;
