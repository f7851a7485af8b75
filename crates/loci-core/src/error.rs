use loci_storage::PageNo;

use crate::{EdgeId, NodeId, Uid};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Everything that can go wrong in the engine. Each variant has one public error code.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Storage(#[from] loci_storage::Error),
    #[error("{0}")]
    InvalidArgument(String),
    #[error("no memory has the id {0}")]
    MemoryNotFound(Uid),
    #[error("node {0} does not exist")]
    NodeNotFound(NodeId),
    #[error("no node has the uid {0}")]
    UidNotFound(Uid),
    #[error("edge {0} does not exist")]
    EdgeNotFound(EdgeId),
    #[error("{0}")]
    LimitExceeded(String),
    #[error("{0}")]
    ModelMismatch(String),
    #[error("{0}")]
    Transaction(String),
    /// A write to a database that was made read-only, with what to do instead.
    #[error("{0}")]
    ReadOnly(String),
    #[error("{0}")]
    Merge(String),
    /// Another program's file, or JSON, that does not follow its format.
    #[error("{0}")]
    Parse(String),
}

impl Error {
    /// Says which record is past a limit.
    pub fn of_record(self, kind: &str, id: u32) -> Error {
        match self {
            Error::LimitExceeded(what) => Error::LimitExceeded(format!("{kind} {id}: {what}")),
            other => other,
        }
    }

    #[cold]
    pub(crate) fn corrupted(page: PageNo, what: impl Into<String>) -> Error {
        loci_storage::Error::corrupted(page, what).into()
    }

    pub(crate) fn is_damage(&self) -> bool {
        matches!(self, Error::Storage(loci_storage::Error::Corrupted { .. }))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Error::Storage(error.into())
    }
}
