//! The class behind `Graph`. Its calls are synchronous, and each crosses the boundary once: values
//! come in as one buffer in liel's encoding, and answers go out as tagged JSON.

mod compare;
pub mod files;
mod merge_report;
mod reads;
mod reply;
pub mod values;
mod writes;

use std::sync::Arc;

use loci_core::{Database, Reader, Writer};
use napi_derive::napi;

use crate::failure::{Failure, guarded};
use crate::handle::Handle;
use crate::shared::Shared;
use crate::store::OpenRequest;

/// What an export returns. The error's status becomes its `code`.
type Result<T> = napi::Result<T, &'static str>;

#[napi]
pub struct GraphHandle {
    shared: Arc<Shared>,
    /// False for the graph of a memory store, which closes the database itself.
    owns_database: bool,
    /// The size of the liel file that it was loaded from.
    liel_size: Option<u64>,
}

/// Takes the file store's options, as JSON.
#[napi]
pub fn open_graph(request: String) -> Result<GraphHandle> {
    let open = || serde_json::from_str::<OpenRequest>(&request)?.open();
    Ok(GraphHandle::owning(guarded(open)?, None))
}

/// The graph of a file store's database.
#[napi]
pub fn graph_of(handle: &Handle) -> GraphHandle {
    GraphHandle { shared: handle.shared.clone(), owns_database: false, liel_size: None }
}

impl GraphHandle {
    fn owning(database: Database, liel_size: Option<u64>) -> GraphHandle {
        let shared = Arc::<Shared>::default();
        shared.install(database);
        GraphHandle { shared, owns_database: true, liel_size }
    }

    fn with<T>(&self, work: impl FnOnce(&mut Database) -> Fallible<T>) -> Result<T> {
        Ok(self.shared.with(work)?)
    }

    fn read<T>(&self, read: impl FnOnce(&Reader) -> Fallible<T>) -> Result<T> {
        self.with(|database| database.read(read))
    }

    fn write<T>(&self, write: impl FnOnce(&mut Writer) -> Fallible<T>) -> Result<T> {
        self.with(|database| database.write(write))
    }
}

type Fallible<T> = std::result::Result<T, Failure>;

#[napi]
impl GraphHandle {
    #[napi]
    pub fn begin(&self) -> Result<()> {
        self.with(|database| Ok(database.begin()?))
    }

    #[napi]
    pub fn commit(&self) -> Result<()> {
        self.with(|database| Ok(database.commit()?))
    }

    #[napi]
    pub fn rollback(&self) -> Result<()> {
        self.with(|database| Ok(database.rollback()?))
    }

    #[napi]
    pub fn in_transaction(&self) -> Result<bool> {
        self.with(|database| Ok(database.in_transaction()))
    }

    #[napi]
    pub fn close(&self) -> Result<()> {
        match self.owns_database {
            true => Ok(self.shared.close()?),
            false if self.shared.in_transaction() => self.rollback(),
            false => Ok(()),
        }
    }
}

impl From<loci_interop::Error> for Failure {
    fn from(error: loci_interop::Error) -> Failure {
        use loci_interop::Error;
        let code = match error {
            Error::Engine(error) => return error.into(),
            Error::Damaged(_) => "CORRUPTED_FILE",
            Error::UnsupportedVersion(_) => "UNSUPPORTED_VERSION",
            Error::Syntax(_) => "PARSE",
            Error::Shape(_) => "INVALID_ARGUMENT",
            Error::Unrepresentable(_) => "UNSUPPORTED",
            Error::Io { ref source, .. } => match source.kind() {
                std::io::ErrorKind::StorageFull | std::io::ErrorKind::QuotaExceeded => "DISK_FULL",
                std::io::ErrorKind::ResourceBusy => "BUSY",
                _ => "IO",
            },
        };
        Failure::new(code, error.to_string())
    }
}
