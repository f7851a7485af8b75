use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::system::{self, FileId};
use super::{Barrier, Disk, Identity, Lock, LockMode};

/// Locks lie far past any data, since Windows refuses I/O on a locked range.
const FIRST_LOCK_BYTE: u64 = 1 << 62;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    /// Write, making the file if it is missing.
    Create,
}

/// A file on a local file system.
pub struct FileDisk {
    file: File,
    id: FileId,
    /// Absolute and free of links, so that a change of working folder does not matter.
    path: PathBuf,
    access: Access,
}

impl FileDisk {
    pub fn open(path: &Path, access: Access) -> io::Result<FileDisk> {
        // Opening a pipe would wait for its other end, and a device must never be formatted.
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
        }
        let file = OpenOptions::new()
            .read(true)
            .write(access != Access::Read)
            .create(access == Access::Create)
            .truncate(false)
            .open(path)?;
        Ok(FileDisk { id: system::id_of(&file)?, file, path: path.canonicalize()?, access })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether two paths lead to one file, through links of either kind.
    pub fn same_file(left: &Path, right: &Path) -> bool {
        matches!((system::look_up(left), system::look_up(right)), (Ok(a), Ok(b)) if a.0 == b.0)
    }

    /// Makes a file's creation or renaming durable.
    pub fn sync_name(path: &Path) -> io::Result<()> {
        path.parent().map_or(Ok(()), system::sync_folder)
    }
}

/// Repeats a positioned call through interruptions and short counts, until it has moved `total`
/// bytes or moves none. `step` is given how many have been moved so far.
fn repeat(total: usize, mut step: impl FnMut(usize) -> io::Result<usize>) -> io::Result<usize> {
    let mut done = 0;
    while done < total {
        match step(done) {
            Ok(0) => break,
            Ok(count) => done += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(done)
}

impl Disk for FileDisk {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        repeat(buffer.len(), |done| {
            system::read_at(&self.file, &mut buffer[done..], offset + done as u64)
        })
    }

    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let written = repeat(bytes.len(), |done| {
            system::write_at(&self.file, &bytes[done..], offset + done as u64)
        })?;
        if written == bytes.len() { Ok(()) } else { Err(ErrorKind::WriteZero.into()) }
    }

    fn resize(&mut self, length: u64) -> io::Result<()> {
        self.file.set_len(length)
    }

    fn sync(&mut self, barrier: Barrier) -> io::Result<()> {
        match barrier {
            Barrier::Name => Self::sync_name(&self.path),
            _ => system::sync(&self.file),
        }
    }

    #[cfg(target_os = "linux")]
    fn start_writing(&mut self, bytes: std::ops::Range<u64>) {
        system::start_writing(&self.file, bytes);
    }

    fn try_lock(&mut self, lock: Lock, mode: LockMode) -> io::Result<bool> {
        system::try_lock(&self.file, FIRST_LOCK_BYTE + lock as u64, mode)
    }

    fn unlock(&mut self, lock: Lock) -> io::Result<()> {
        system::unlock(&self.file, FIRST_LOCK_BYTE + lock as u64)
    }

    fn identify(&self) -> io::Result<Identity> {
        match system::look_up(&self.path) {
            Ok((id, length)) if id == self.id => Ok(Identity::Same { length }),
            Ok(_) => Ok(Identity::Replaced),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Ok(Identity::Missing { length: self.file.metadata()?.len() })
            }
            Err(error) => Err(error),
        }
    }

    fn reopen(&mut self) -> io::Result<()> {
        let access = if self.access == Access::Read { Access::Read } else { Access::Write };
        *self = FileDisk::open(&self.path, access)?;
        Ok(())
    }
}

impl Drop for FileDisk {
    fn drop(&mut self) {
        // A child that has forked but not yet run its program shares the open file, and would keep
        // its locks alive after we close it.
        for lock in [Lock::Readers, Lock::Pending, Lock::Writer, Lock::Queue, Lock::Open] {
            let _ = self.unlock(lock);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_and_interrupted_calls_are_repeated() {
        let mut replies = [Ok(3), Err(ErrorKind::Interrupted), Ok(1), Ok(6)].into_iter();
        let mut offsets = Vec::new();
        let moved = repeat(10, |done| {
            offsets.push(done);
            Ok(replies.next().unwrap()?)
        });
        assert_eq!((moved.unwrap(), offsets), (10, vec![0, 3, 3, 4]));
    }
}
