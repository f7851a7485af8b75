//! The one door to the outside: positioned reads and writes, syncs, locks and the file's identity.

mod file;
mod memory;
#[cfg(feature = "simulator")]
pub mod simulated;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod system;

use std::io;
use std::ops::Range;

pub use file::{Access, FileDisk};
pub use memory::MemoryDisk;

/// The byte-range locks. Each belongs to one open file, not to its process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    /// Held for a handle's life: shared, or exclusive by an `exclusive` handle.
    Open,
    /// Held by the next writer while it waits, so that the last one cannot barge in again.
    Queue,
    /// Held for a write transaction.
    Writer,
    /// Held by a checkpoint while it waits, to keep new readers out.
    Pending,
    /// Shared for a read transaction; exclusive while pages are overwritten in place.
    Readers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockMode {
    Shared,
    Exclusive,
}

/// Names each place where the engine syncs, so that a test can take one out and see the damage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Barrier {
    /// A new file's length, before its first header.
    Length,
    /// A new file's name in its folder, before any commit.
    Name,
    /// Pages written past the committed end, before the record that points to them.
    NewPages,
    /// A commit record, before the commit is acknowledged.
    Commit,
    /// Records that were not synced when written, before their pages are overwritten.
    Log,
    /// A checkpoint's pages, before the header that retires the log.
    Checkpoint,
    /// A journal, before the header that points to it.
    Journal,
    /// A journal's pages in their own places, before the header that drops it.
    Applied,
    /// One header copy, before the other is touched or the log is used again.
    Header,
    /// The cut that drops erased bytes past the end, before the erasure is acknowledged.
    Trimmed,
    /// A backup's bytes, before it takes its name.
    Backup,
}

/// What the path names now, compared with the open file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Identity {
    Same { length: u64 },
    Missing { length: u64 },
    Replaced,
}

pub trait Disk: Send {
    /// Fills `buffer` as far as the file goes, and returns how far that was.
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize>;
    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()>;
    fn resize(&mut self, length: u64) -> io::Result<()>;
    /// Makes all earlier writes and resizes durable or, for [`Barrier::Name`], the file's name.
    fn sync(&mut self, barrier: Barrier) -> io::Result<()>;
    /// A hint that these bytes will be synced, so the disk may as well start. It promises nothing.
    fn start_writing(&mut self, _bytes: Range<u64>) {}
    /// Never waits: `false` means that someone else holds it.
    fn try_lock(&mut self, lock: Lock, mode: LockMode) -> io::Result<bool>;
    fn unlock(&mut self, lock: Lock) -> io::Result<()>;
    fn identify(&self) -> io::Result<Identity>;
    /// After [`Identity::Replaced`]: drops every lock and opens what the path now names.
    fn reopen(&mut self) -> io::Result<()> {
        Ok(())
    }
}
