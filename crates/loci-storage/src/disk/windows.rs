//! Windows. `LockFileEx` locks belong to the handle, and end with its process. Unlike Unix's
//! they stack and do not convert, so a handle must never take one that it already holds.

use std::fs::File;
use std::io;
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::AsRawHandle;
use std::path::Path;

use windows_sys::Win32::Foundation::ERROR_LOCK_VIOLATION;
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_ID_INFO, FileIdInfo, GetFileInformationByHandle,
    GetFileInformationByHandleEx, LOCKFILE_EXCLUSIVE_LOCK, LOCKFILE_FAIL_IMMEDIATELY, LockFileEx,
    UnlockFile,
};
use windows_sys::Win32::System::IO::OVERLAPPED;

use super::LockMode;

/// The volume's serial number and the file's id on it.
pub type FileId = (u64, u128);

pub fn id_of(file: &File) -> io::Result<FileId> {
    // The 64-bit index is not unique on ReFS, and FAT has nothing else.
    long_id_of(file).or_else(|_| short_id_of(file))
}

fn long_id_of(file: &File) -> io::Result<FileId> {
    let mut info = FILE_ID_INFO::default();
    let (buffer, size) = ((&raw mut info).cast(), size_of::<FILE_ID_INFO>() as u32);
    // SAFETY: `file` keeps the handle open, and `info` is the structure that this class fills.
    check(unsafe { GetFileInformationByHandleEx(file.as_raw_handle(), FileIdInfo, buffer, size) })?;
    Ok((info.VolumeSerialNumber, u128::from_le_bytes(info.FileId.Identifier)))
}

fn short_id_of(file: &File) -> io::Result<FileId> {
    let mut info = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: `file` keeps the handle open, and `info` outlives the call.
    check(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut info) })?;
    let index = u128::from(info.nFileIndexHigh) << 32 | u128::from(info.nFileIndexLow);
    Ok((info.dwVolumeSerialNumber.into(), index))
}

/// The identity and length of what a path names.
pub fn look_up(path: &Path) -> io::Result<(FileId, u64)> {
    // Every transaction does this. Asking for no access meets no other program's sharing mode.
    let file = File::options().access_mode(0).open(path)?;
    Ok((id_of(&file)?, file.metadata()?.len()))
}

pub fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    file.seek_read(buffer, offset)
}

pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<usize> {
    file.seek_write(bytes, offset)
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_data()
}

/// Windows has no call that syncs a folder; NTFS journals names with the file's own flush.
pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn try_lock(file: &File, byte: u64, mode: LockMode) -> io::Result<bool> {
    let exclusive = if mode == LockMode::Exclusive { LOCKFILE_EXCLUSIVE_LOCK } else { 0 };
    let mut position = OVERLAPPED::default();
    position.Anonymous.Anonymous.Offset = byte as u32;
    position.Anonymous.Anonymous.OffsetHigh = (byte >> 32) as u32;
    let flags = LOCKFILE_FAIL_IMMEDIATELY | exclusive;
    // SAFETY: the handle is open and synchronous, so `position` is not used after the call returns.
    match check(unsafe { LockFileEx(file.as_raw_handle(), flags, 0, 1, 0, &mut position) }) {
        Err(error) if error.raw_os_error() == Some(ERROR_LOCK_VIOLATION as i32) => Ok(false),
        result => result.map(|()| true),
    }
}

pub fn unlock(file: &File, byte: u64) -> io::Result<()> {
    // SAFETY: `file` keeps the handle open for the call.
    check(unsafe { UnlockFile(file.as_raw_handle(), byte as u32, (byte >> 32) as u32, 1, 0) })
}

fn check(succeeded: i32) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
