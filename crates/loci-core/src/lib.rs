//! The property graph, its memories and their indexes.

mod error;
pub mod graph;
mod record;
mod value;

pub use error::{Error, Result};
pub use record::{Direction, Edge, EdgeId, Node, NodeId, NodeKind, Uid};
pub use value::{MAX_DEPTH, Properties, Value};
