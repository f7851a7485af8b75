use crate::{EdgeId, NodeId, Uid};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong in the engine. Each variant has one public error code.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    InvalidArgument(String),
    #[error("no memory has the id {0}")]
    MemoryNotFound(Uid),
    #[error("node {0} does not exist")]
    NodeNotFound(NodeId),
    #[error("edge {0} does not exist")]
    EdgeNotFound(EdgeId),
    #[error("{0}")]
    LimitExceeded(String),
    #[error("{0}")]
    ModelMismatch(String),
    #[error("{0}")]
    Transaction(String),
    #[error("{0}")]
    Merge(String),
    /// Another program's file, or JSON, that does not follow its format.
    #[error("{0}")]
    Parse(String),
}
