//! A handle on one database: opening, transactions and closing.

use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use loci_storage::{Access, Config, Disk, Durability, FileDisk, MemoryDisk, Pager};

use crate::machine::Machine;
use crate::{Error, Reader, Result, Uid, Writer, layout};

#[derive(Clone, Debug)]
pub struct Options {
    pub storage: Config,
    /// Whether a missing file is made. Its folder never is.
    pub create: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { storage: Config::default(), create: true }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Explicit {
    None,
    Open,
    /// A call failed after it had changed something, so the transaction was rolled back.
    Failed,
}

pub struct Database {
    pub(crate) writer: Writer,
    pub(crate) path: Option<PathBuf>,
    explicit: Explicit,
    read_only: bool,
    /// What to tell a writer, for a database that was made read-only after it was filled.
    refusal: Option<String>,
}

/// Says which file an error of the operating system is about.
pub(crate) fn naming(path: &Path) -> impl Fn(io::Error) -> Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
}

pub(crate) fn random_seed() -> Result<[u8; 16]> {
    let mut seed = [0; 16];
    getrandom::fill(&mut seed).map_err(|error| io::Error::other(error.to_string()))?;
    Ok(seed)
}

impl Database {
    pub fn open(path: &Path, options: &Options) -> Result<Database> {
        Machine::chosen()?;
        let access = match (options.storage.read_only, options.create) {
            (true, _) if options.storage.exclusive => {
                return Err(Error::InvalidArgument(
                    "a read-only handle cannot be exclusive".into(),
                ));
            }
            (true, _) => Access::Read,
            (false, true) => Access::Create,
            (false, false) => Access::Write,
        };
        let disk = FileDisk::open(path, access).map_err(naming(path))?;
        let path = Some(disk.path().to_owned());
        Ok(Database {
            path,
            ..Self::on_disk(Box::new(disk), options.storage.clone(), random_seed()?)?
        })
    }

    pub fn in_memory() -> Result<Database> {
        // Its disk is memory already, so a large cache would only hold everything twice.
        let config = Config { cache_pages: 4_096, ..Config::default() };
        Self::on_disk(Box::new(MemoryDisk::default()), config, random_seed()?)
    }

    /// Opens on any disk. With the same seed, the same work writes the same bytes.
    pub fn on_disk(disk: Box<dyn Disk>, config: Config, seed: [u8; 16]) -> Result<Database> {
        let read_only = config.read_only;
        let pager = Pager::open(disk, config, u128::from_le_bytes(seed) as u64)?;
        let writer = Writer::new(Reader::new(pager, Machine::chosen()?), seed);
        Ok(Database { writer, path: None, explicit: Explicit::None, read_only, refusal: None })
    }

    /// The file's real path; none in memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Refuses every later write with this message.
    pub fn make_read_only(&mut self, message: String) {
        (self.read_only, self.refusal) = (true, Some(message));
    }

    /// Runs `read` on the latest commit, or inside the transaction that `begin` opened.
    pub fn read<T, E: From<Error>>(
        &mut self,
        read: impl FnOnce(&Reader) -> Result<T, E>,
    ) -> Result<T, E> {
        if self.is_inside()? {
            return read(&self.writer);
        }
        let reader = &mut self.writer.reader;
        reader.pager.begin_read().map_err(Error::from)?;
        let result = reader.catch_up().map_err(E::from).and_then(|()| read(reader));
        reader.pager.end_read();
        result
    }

    /// As `read`, for a caller that must not be held up. It fails with `Overdue`, having done nothing,
    /// if it would wait for a lock or pass the deadline.
    pub fn read_before<T, E: From<Error>>(
        &mut self,
        deadline: Instant,
        read: impl FnOnce(&Reader) -> Result<T, E>,
    ) -> Result<T, E> {
        self.writer.reader.pager.set_deadline(Some(deadline));
        let result = self.read(read);
        self.writer.reader.pager.set_deadline(None);
        result
    }

    /// Runs `write` as one transaction, or inside the one that `begin` opened. There are no
    /// savepoints: inside, a failure after the first change rolls back the whole transaction.
    pub fn write<T, E: From<Error>>(
        &mut self,
        write: impl FnOnce(&mut Writer) -> Result<T, E>,
    ) -> Result<T, E> {
        let inside = self.is_inside()?;
        if !inside {
            self.begin()?;
        }
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        self.writer.set_time(now.as_millis() as i64);
        let edits = self.writer.pager.edit_count();
        let result = write(&mut self.writer);
        match &result {
            Ok(_) if !inside => self.commit()?,
            Err(_) if !inside => self.rollback()?,
            Err(_) if self.writer.pager.edit_count() != edits => {
                self.writer.rollback();
                self.explicit = Explicit::Failed;
            }
            _ => {}
        }
        result
    }

    fn is_inside(&self) -> Result<bool> {
        match self.explicit {
            Explicit::Failed => Err(Error::Transaction(
                "a call failed part-way, which undid this transaction; call rollback".into(),
            )),
            state => Ok(state == Explicit::Open),
        }
    }

    pub fn in_transaction(&self) -> bool {
        self.explicit != Explicit::None
    }

    pub(crate) fn refuse_in_transaction(&self, what: &str) -> Result<()> {
        match self.in_transaction() {
            true => Err(Error::Transaction(format!(
                "cannot {what} inside a transaction; commit or roll back first"
            ))),
            false => Ok(()),
        }
    }

    /// Groups the calls that follow. Other handles cannot write until `commit` or `rollback`.
    pub fn begin(&mut self) -> Result<()> {
        self.refuse_in_transaction("begin another")?;
        if let Some(refusal) = &self.refusal {
            return Err(Error::ReadOnly(refusal.clone()));
        }
        self.writer.begin()?;
        self.explicit = Explicit::Open;
        Ok(())
    }

    pub fn commit(&mut self) -> Result<()> {
        let inside = self.is_inside();
        self.explicit = Explicit::None;
        match inside? {
            true => self.writer.commit(),
            false => Err(Error::Transaction("there is no transaction to commit".into())),
        }
    }

    pub fn rollback(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.explicit, Explicit::None) == Explicit::None {
            return Err(Error::Transaction("there is no transaction to roll back".into()));
        }
        self.writer.rollback();
        Ok(())
    }

    /// Counts an access to a memory. Reads on this handle see it at once; `save_access` writes it.
    pub fn touch(&mut self, memory: Uid, at: i64) {
        if !self.read_only {
            let pending = self.writer.reader.pending_access.entry(memory).or_default();
            *pending = pending.plus(layout::Access::new(1, Some(at)));
        }
    }

    /// Writes the pending access counts, with no sync, waiting this long for the lock.
    pub fn save_access(&mut self, patience: Duration) -> Result<()> {
        if self.writer.pending_access.is_empty() {
            return Ok(());
        }
        self.refuse_in_transaction("save access counts")?;
        let pace = self.writer.reader.pager.set_pace((patience, Durability::Normal));
        let saved = self.write(Writer::write_pending_access);
        self.writer.reader.pager.set_pace(pace);
        saved.map(|()| self.writer.reader.pending_access = Default::default())
    }

    /// Access counts are a hint: not worth a long wait, or another call's failure.
    pub(crate) fn try_saving_access(&mut self) {
        let _ = self.save_access(Duration::from_millis(250));
    }

    /// Copies the log's pages to their places.
    pub fn checkpoint(&mut self) -> Result<()> {
        self.refuse_in_transaction("checkpoint")?;
        Ok(self.writer.reader.pager.checkpoint()?)
    }

    /// Rolls back an open transaction, and leaves the file clean if this handle wrote.
    pub fn close(mut self) -> Result<()> {
        if self.in_transaction() {
            self.rollback()?;
        }
        self.try_saving_access();
        Ok(self.writer.reader.pager.close()?)
    }
}
