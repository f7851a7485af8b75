//! Errors as JavaScript sees them: a stable code and a message.

use std::panic::{AssertUnwindSafe, catch_unwind};

use loci_core::{Error, StorageError};

pub struct Failure {
    pub code: &'static str,
    pub message: String,
}

impl Failure {
    pub fn new(code: &'static str, message: impl Into<String>) -> Failure {
        Failure { code, message: message.into() }
    }
}

fn storage_code(error: &StorageError) -> &'static str {
    match error {
        StorageError::Corrupted { .. } => "CORRUPTED_FILE",
        StorageError::Foreign(_) => "FOREIGN_FILE",
        StorageError::UnsupportedVersion(_) => "UNSUPPORTED_VERSION",
        StorageError::AlreadyOpen(_) => "ALREADY_OPEN",
        StorageError::Busy | StorageError::Overdue => "BUSY",
        StorageError::ReadOnly => "READ_ONLY",
        StorageError::DiskFull(_) => "DISK_FULL",
        StorageError::TooLarge => "LIMIT_EXCEEDED",
        StorageError::OutcomeUnknown(cause) => storage_code(cause),
        StorageError::Io(_) | StorageError::Moved | StorageError::Poisoned => "IO",
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let code = match &error {
            Error::Storage(error) => storage_code(error),
            Error::InvalidArgument(_) => "INVALID_ARGUMENT",
            Error::MemoryNotFound(_) => "MEMORY_NOT_FOUND",
            Error::NodeNotFound(_) | Error::UidNotFound(_) => "NODE_NOT_FOUND",
            Error::EdgeNotFound(_) => "EDGE_NOT_FOUND",
            Error::LimitExceeded(_) => "LIMIT_EXCEEDED",
            Error::ModelMismatch(_) => "MODEL_MISMATCH",
            Error::Transaction(_) => "TRANSACTION",
            Error::ReadOnly(_) => "READ_ONLY",
            Error::Merge(_) => "MERGE",
            Error::Parse(_) => "PARSE",
        };
        Failure::new(code, error.to_string())
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Failure {
        Failure::new("INVALID_ARGUMENT", format!("the engine cannot take this input: {error}"))
    }
}

/// Thrown by a synchronous export, it becomes an `Error` whose `code` is ours.
impl From<Failure> for napi::Error<&'static str> {
    fn from(failure: Failure) -> Self {
        napi::Error::new(failure.code, failure.message)
    }
}

/// Runs `work`, and turns a panic into an error: unwinding into Node would end the process.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Failure::new("INTERNAL", format!("the engine met a bug of its own ({text}). Open the database again, and please report this")))
    })
}
