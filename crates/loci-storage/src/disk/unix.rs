//! Linux and macOS. Locks are open-file-description locks: unlike classic `fcntl` locks they are
//! not dropped when other code in the process closes the same file, and they tell handles apart.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;

use super::LockMode;

/// Device and inode.
pub type FileId = (u64, u64);

fn id_in(metadata: &Metadata) -> FileId {
    (metadata.dev(), metadata.ino())
}

pub fn id_of(file: &File) -> io::Result<FileId> {
    Ok(id_in(&file.metadata()?))
}

/// The identity and length of what a path names.
pub fn look_up(path: &Path) -> io::Result<(FileId, u64)> {
    let metadata = path.metadata()?;
    Ok((id_in(&metadata), metadata.len()))
}

pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.read_at(buffer, offset)
}

pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    file.write_at(bytes, offset)
}

fn is_unsupported(error: &io::Error) -> bool {
    // On macOS the first two differ, and a file system answers an unknown `fcntl` with the third.
    let codes = [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY, libc::EINVAL];
    error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

pub fn sync(file: &File) -> io::Result<()> {
    // On macOS this is F_FULLFSYNC, which some file systems lack. No other failure is retried: a
    // second sync can report success for data that the first one lost.
    match file.sync_data() {
        Err(error) if cfg!(target_vendor = "apple") && is_unsupported(&error) => {
            // SAFETY: `file` keeps the descriptor open for the call.
            check(unsafe { libc::fsync(file.as_raw_fd()) })
        }
        result => result,
    }
}

/// It waits for nothing, so it takes no error away from the sync that follows.
#[cfg(target_os = "linux")]
pub fn start_writing(file: &File, bytes: std::ops::Range<u64>) {
    let (start, length) = (bytes.start as _, (bytes.end - bytes.start) as _);
    // SAFETY: `file` keeps the descriptor open for the call.
    unsafe { libc::sync_file_range(file.as_raw_fd(), start, length, libc::SYNC_FILE_RANGE_WRITE) };
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Some file systems cannot sync a folder, and one may be writable without being readable.
        Err(error) if is_unsupported(&error) || error.kind() == io::ErrorKind::PermissionDenied => {
            Ok(())
        }
        result => result,
    }
}

pub fn try_lock(file: &File, byte: u64, mode: LockMode) -> io::Result<bool> {
    let kind = if mode == LockMode::Shared { libc::F_RDLCK } else { libc::F_WRLCK };
    match set_lock(file, byte, kind as libc::c_short) {
        Err(error) if matches!(error.raw_os_error(), Some(libc::EAGAIN | libc::EACCES)) => {
            Ok(false)
        }
        result => result.map(|()| true),
    }
}

pub fn unlock(file: &File, byte: u64) -> io::Result<()> {
    set_lock(file, byte, libc::F_UNLCK as libc::c_short)
}

fn set_lock(file: &File, byte: u64, kind: libc::c_short) -> io::Result<()> {
    // SAFETY: `flock` holds only integers, so all zeros is a valid value.
    let mut range: libc::flock = unsafe { std::mem::zeroed() };
    range.l_type = kind;
    range.l_whence = libc::SEEK_SET as libc::c_short;
    range.l_start = byte as libc::off_t;
    range.l_len = 1;
    // SAFETY: `file` keeps the descriptor open, and `range` outlives the call.
    check(unsafe { libc::fcntl(file.as_raw_fd(), libc::F_OFD_SETLK, &range) })
}

fn check(status: libc::c_int) -> io::Result<()> {
    if status == -1 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
