//! One file of checksummed pages, changed in transactions that survive power loss.
//!
//! [`Pager`] gives pages, locks and commits. [`Region`], [`Blob`], [`Heap`] and [`Tree`] lay
//! structures over its pages; each is a few bytes that its owner keeps in the root page. Every
//! byte of I/O goes through [`Disk`]. `docs/file-format.md` has the layouts and the crash argument.

mod arena;
mod blob;
pub mod bytes;
mod cache;
mod census;
mod disk;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
mod header;
mod heap;
mod lock;
mod mirror;
mod page;
mod page_list;
mod pager;
mod region;
mod tree;
mod wal;

pub use arena::Arena;
pub use blob::Blob;
pub use census::Census;
#[cfg(feature = "simulator")]
pub use disk::simulated::{Fault, Moment, SimulatedDisk};
pub use disk::{Access, Barrier, Disk, FileDisk, Identity, Lock, LockMode, MemoryDisk};
pub use error::{Error, Result};
pub use header::FORMAT_VERSION;
pub use heap::{Heap, RecordRef};
pub use mirror::Mirror;
pub use page::{PAGE_SIZE, PAYLOAD, Page, PageNo, Payload};
pub use pager::{Changes, Config, Durability, Pager, Suspended};
pub use region::Region;
pub use tree::{Order, Tree};
