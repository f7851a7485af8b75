use std::io;

use crate::PageNo;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(
        "page {page} is damaged: {what}. Restore a backup, or run `loci repair FILE -o OUT` to save what can be read"
    )]
    Corrupted { page: PageNo, what: String },
    /// Says what the file seems to be.
    #[error("{0}")]
    Foreign(&'static str),
    #[error("the file has format {0}, which is newer than this release reads; upgrade locidb")]
    UnsupportedVersion(u32),
    #[error("{0}")]
    AlreadyOpen(&'static str),
    #[error("another handle held the file for too long; try again, or raise busyTimeoutMs")]
    Busy,
    /// See [`crate::Pager::set_deadline`].
    #[error("a read passed its deadline")]
    Overdue,
    #[error("the database was opened read-only")]
    ReadOnly,
    #[error("the disk is full: {0}. Free some space and try again")]
    DiskFull(io::Error),
    #[error("{0}")]
    Io(io::Error),
    #[error("the file was moved or deleted while open, so nothing more is written to it")]
    Moved,
    #[error("the file has reached its largest size, 16 TiB")]
    TooLarge,
    /// The disk failed at a point where it may or may not have kept the commit.
    #[error(
        "a write failed and may or may not have been kept, so close the database and open it again: {0}"
    )]
    OutcomeUnknown(Box<Error>),
    #[error("an earlier write failed on the disk; close the database and open it again")]
    Poisoned,
}

impl Error {
    pub fn corrupted(page: PageNo, what: impl Into<String>) -> Self {
        Error::Corrupted { page, what: what.into() }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
        match error.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => Error::DiskFull(error),
            _ => Error::Io(error),
        }
    }
}
