//! Making a new file, which takes its name only once it is whole and synced.

use std::path::{Path, PathBuf};

use loci_storage::{Access, Disk, FileDisk, Lock, LockMode};

use crate::database::{naming, random_seed};
use crate::{Database, Error, Result};

/// A file beside its final place, removed unless it is published.
pub(super) struct Draft {
    pub path: PathBuf,
    target: PathBuf,
}

impl Draft {
    /// The draft gets the permissions of `source`, so that a copy of a private file is private.
    pub fn new(target: &Path, source: Option<&Path>) -> Result<Draft> {
        if source.is_some_and(|source| FileDisk::same_file(source, target)) {
            return Err(Error::InvalidArgument(format!(
                "{} is the database itself; choose another path",
                target.display()
            )));
        }
        let target = target
            .canonicalize()
            .or_else(|_| std::path::absolute(target))
            .map_err(naming(target))?;
        if target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return Err(Error::InvalidArgument(format!(
                "{} is not a regular file",
                target.display()
            )));
        }
        let path = target.with_file_name(format!(
            ".loci-{:016x}.partial",
            u128::from_le_bytes(random_seed()?) as u64
        ));
        let file = std::fs::File::create_new(&path).map_err(naming(&target))?;
        #[cfg(unix)]
        if let Some(Ok(metadata)) = source.map(Path::metadata) {
            use std::os::unix::fs::PermissionsExt;
            let _ = file.set_permissions(PermissionsExt::from_mode(
                metadata.permissions().mode() & 0o666 | 0o600,
            ));
        }
        drop(file);
        Ok(Draft { path, target })
    }

    pub fn publish(self) -> Result<()> {
        // Someone who has the target open may be about to acknowledge a write to it.
        let mut replaced = FileDisk::open(&self.target, Access::Write).ok();
        if let Some(replaced) = &mut replaced
            && !replaced.try_lock(Lock::Writer, LockMode::Exclusive)?
        {
            return Err(loci_storage::Error::Busy.into());
        }
        std::fs::rename(&self.path, &self.target).map_err(naming(&self.target))?;
        Ok(FileDisk::sync_name(&self.target)?)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.path);
    }
}

impl Database {
    /// Writes the latest commit to a new file, replacing whatever is there. Others may go on writing.
    pub fn backup(&mut self, path: &Path) -> Result<()> {
        self.refuse_in_transaction("back up")?;
        self.try_saving_access();
        let draft = Draft::new(path, self.path())?;
        self.backup_to(&mut FileDisk::open(&draft.path, Access::Write)?)?;
        draft.publish()
    }

    /// The same, to an empty disk of any kind.
    pub fn backup_to(&mut self, disk: &mut dyn Disk) -> Result<()> {
        let salt = self.writer.random() as u64;
        self.read(|reader| Ok(reader.pager.copy_to(disk, salt)?))
    }
}
