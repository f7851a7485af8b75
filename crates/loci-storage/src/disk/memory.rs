use std::io;

use super::{Barrier, Disk, Identity, Lock, LockMode};

/// The disk of a `:memory:` database. It has one handle, so every lock is free.
#[derive(Default)]
pub struct MemoryDisk(Vec<u8>);

impl From<Vec<u8>> for MemoryDisk {
    fn from(bytes: Vec<u8>) -> Self {
        MemoryDisk(bytes)
    }
}

impl Disk for MemoryDisk {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let held = self.0.get(offset as usize..).unwrap_or_default();
        let count = held.len().min(buffer.len());
        buffer[..count].copy_from_slice(&held[..count]);
        Ok(count)
    }

    fn write_at(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        let end = offset as usize + bytes.len();
        if end > self.0.len() {
            self.resize(end as u64)?;
        }
        self.0[offset as usize..end].copy_from_slice(bytes);
        Ok(())
    }

    fn resize(&mut self, length: u64) -> io::Result<()> {
        // Running out of memory is this disk's way of being full, and must not abort the process.
        let more = (length as usize).saturating_sub(self.0.len());
        self.0.try_reserve(more).map_err(|_| io::ErrorKind::StorageFull)?;
        self.0.resize(length as usize, 0);
        Ok(())
    }

    fn sync(&mut self, _: Barrier) -> io::Result<()> {
        Ok(())
    }

    fn try_lock(&mut self, _: Lock, _: LockMode) -> io::Result<bool> {
        Ok(true)
    }

    fn unlock(&mut self, _: Lock) -> io::Result<()> {
        Ok(())
    }

    fn identify(&self) -> io::Result<Identity> {
        Ok(Identity::Same { length: self.0.len() as u64 })
    }
}
