//! Pages in transactions.
//!
//! The committed state is the file's pages, under the log's images, or under a journal if a commit
//! was cut short while copying one. A handle keeps the log's images in memory and catches up at the
//! start of each transaction, which costs two small reads when nothing has changed.

mod allocate;
mod backup;
mod checkpoint;
mod commit;
mod deadline;
mod journal;
mod refresh;
mod transaction;

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cache::Cache;
use crate::header::Header;
use crate::page::{out_of_range, seal, unseal};
use crate::{
    Barrier, Disk, Error, Lock, PAGE_SIZE, Page, PageNo, Payload, Result, lock, page_list,
};
pub use transaction::Suspended;
use transaction::Transaction;

/// The most pages in one read or write call.
const RUN_PAGES: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Durability {
    /// A commit that has returned survives power loss.
    Full,
    /// Power loss may take the latest commits, but never the file.
    Normal,
}

#[derive(Clone, Debug)]
pub struct Config {
    pub read_only: bool,
    /// Keeps every other handle out for the life of this one.
    pub exclusive: bool,
    pub busy_timeout: Duration,
    pub durability: Durability,
    pub cache_pages: usize,
    /// How many changed pages a transaction holds in memory before it writes some out.
    pub dirty_pages: usize,
    /// The size of a new file's log. An existing file keeps its own.
    pub log_pages: u32,
    /// Reads what is left of a file that is cut short or has no header, where that is an error.
    pub salvage: bool,
}

impl Default for Config {
    fn default() -> Self {
        Config {
            read_only: false,
            exclusive: false,
            busy_timeout: Duration::from_secs(5),
            durability: Durability::Full,
            cache_pages: 16_384,
            dirty_pages: 4_096,
            log_pages: 1_024,
            salvage: false,
        }
    }
}

/// Which committed pages have changed, for those who keep something derived from them.
pub enum Changes {
    /// Pages that did not exist before may be left out.
    Pages(FxHashSet<PageNo>),
    Everything,
}

impl Changes {
    fn note(&mut self, page: PageNo) {
        match self {
            Changes::Pages(pages) if pages.len() < 8_192 => drop(pages.insert(page)),
            _ => *self = Changes::Everything,
        }
    }
}

/// The commits since the last checkpoint.
struct Log {
    images: FxHashMap<PageNo, Page>,
    /// How many of the log's pages they take.
    used: u32,
    /// The last record's checksum, or the salt.
    chain: u64,
    /// Where the file ends after them.
    end: PageNo,
    /// Whether this handle has seen all of them synced.
    synced: bool,
    /// Some were there when the file was opened. A sync may have failed on those without our being
    /// told, leaving bytes that read back but will never reach the disk.
    inherited: bool,
}

impl Log {
    fn empty(header: &Header) -> Log {
        let (chain, end) = (header.fields.salt, header.fields.end);
        Log { images: FxHashMap::default(), used: 0, chain, end, synced: true, inherited: false }
    }
}

/// Where extents start, under the head of their region's list and their place in it.
type Extents = RefCell<FxHashMap<(PageNo, u32), PageNo>>;

pub struct Pager {
    disk: Box<dyn Disk>,
    config: Config,
    rng: Rng,
    header: Header,
    seen: refresh::Seen,
    log: Log,
    /// Where each page of an unfinished journal lies.
    journal: FxHashMap<PageNo, PageNo>,
    /// Committed pages that the log does not hold.
    cache: RefCell<Cache>,
    read_buffer: RefCell<Vec<u8>>,
    /// Of the revision beside it.
    extents: (u64, Extents),
    deadline: Option<Instant>,
    ticks: Cell<u32>,
    changes: Changes,
    transaction: Option<Transaction>,
    wrote: bool,
    poisoned: bool,
}

impl Pager {
    /// Opens a file, formatting it if it is empty and writable. `seed` must be random outside tests.
    pub fn open(disk: Box<dyn Disk>, config: Config, seed: u64) -> Result<Pager> {
        let header = Header::new(config.log_pages, 0);
        let mut pager = Pager {
            disk,
            rng: Rng::with_seed(seed),
            seen: refresh::Seen::default(),
            log: Log::empty(&header),
            header,
            journal: FxHashMap::default(),
            cache: RefCell::new(Cache::new(config.cache_pages)),
            read_buffer: RefCell::default(),
            extents: Default::default(),
            deadline: None,
            ticks: Cell::new(0),
            changes: Changes::Everything,
            transaction: None,
            wrote: false,
            poisoned: false,
            config,
        };
        pager.mark_open()?;
        pager.begin_read()?;
        pager.end_read();
        if !pager.config.read_only {
            pager.finish_interrupted_work()?;
        }
        Ok(pager)
    }

    /// Sees the latest commit, and keeps seeing just that until [`Pager::end_read`].
    pub fn begin_read(&mut self) -> Result<()> {
        if self.deadline.is_none() {
            return self.enter(Lock::Readers, self.config.busy_timeout);
        }
        match self.enter(Lock::Readers, Duration::ZERO) {
            Err(Error::Busy) => Err(Error::Overdue),
            entered => entered,
        }
    }

    pub fn end_read(&mut self) {
        self.release(Lock::Readers);
    }

    /// Takes the readers' or the writer's lock on the file that the path names, and catches up.
    fn enter(&mut self, lock: Lock, patience: Duration) -> Result<()> {
        loop {
            if self.poisoned {
                return Err(Error::Poisoned);
            }
            match lock {
                Lock::Writer => lock::enter_writer(&mut *self.disk, patience)?,
                _ => lock::enter_reader(&mut *self.disk, patience)?,
            }
            let current = self.refresh(lock == Lock::Writer);
            if let Ok(true) = current {
                if std::mem::replace(&mut self.extents.0, self.log.chain) != self.log.chain {
                    self.extents.1.get_mut().clear();
                }
                return Ok(());
            }
            self.release(lock);
            current?;
            self.follow_replacement()?;
        }
    }

    fn release(&mut self, lock: Lock) {
        // A lock that will not go would hold everyone up, so the handle must be closed.
        self.poisoned |= self.disk.unlock(lock).is_err();
    }

    /// A sync that failed is never tried again, since it may then succeed with the data lost.
    fn sync(&mut self, barrier: Barrier) -> Result<()> {
        self.disk.sync(barrier).map_err(|error| self.poison(error.into()))
    }

    fn poison(&mut self, cause: Error) -> Error {
        self.poisoned = true;
        match cause {
            Error::OutcomeUnknown(_) => cause,
            _ => Error::OutcomeUnknown(Box::new(cause)),
        }
    }

    /// Sets how long later transactions wait and whether they sync, and returns the old settings.
    pub fn set_pace(&mut self, pace: (Duration, Durability)) -> (Duration, Durability) {
        let old = (self.config.busy_timeout, self.config.durability);
        (self.config.busy_timeout, self.config.durability) = pace;
        old
    }

    /// The first page that structures may use: the root page.
    pub fn first_data_page(&self) -> PageNo {
        self.header.first_data_page()
    }

    /// The page after the last.
    pub fn end(&self) -> PageNo {
        self.transaction.as_ref().map_or(self.log.end, |transaction| transaction.end)
    }

    /// Differs after every commit, by any handle.
    pub fn revision(&self) -> u64 {
        self.log.chain
    }

    /// What has changed in the committed state since the last call.
    pub fn take_changes(&mut self) -> Changes {
        std::mem::replace(&mut self.changes, Changes::Pages(FxHashSet::default()))
    }

    /// Forgets every cached page, so that the next reads test the disk.
    pub fn drop_cache(&mut self) {
        self.cache.get_mut().clear();
        self.extents.1.get_mut().clear();
    }

    /// An entry of a region's list of extents. It is remembered, since a list only ever grows.
    #[inline]
    pub(crate) fn extent(&self, head: PageNo, extent: u32) -> Result<PageNo> {
        let known = self.transaction.as_ref().map_or(&self.extents.1, |open| &open.extents);
        if let Some(&first) = known.borrow().get(&(head, extent)) {
            return Ok(first);
        }
        let first = page_list::entry(self, head, extent)?;
        known.borrow_mut().insert((head, extent), first);
        Ok(first)
    }

    #[inline]
    pub fn page(&self, number: PageNo) -> Result<Page> {
        if let Some(transaction) = &self.transaction
            && let Some(page) = transaction.page(&*self.disk, number)?
        {
            return Ok(page);
        }
        self.check_bounds(number, 1)?;
        self.tick()?;
        if let Some(page) = self.log.images.get(&number) {
            return Ok(page.clone());
        }
        let mut cache = self.cache.borrow_mut();
        if let Some(page) = cache.get(number) {
            return Ok(page);
        }
        self.allow_time(Duration::ZERO)?;
        let place = self.journal.get(&number).copied().unwrap_or(number);
        let page = read_page(&*self.disk, number, place)?;
        cache.insert(number, page.clone());
        Ok(page)
    }

    /// Reads consecutive pages in few calls and without caching them. `visit` must not stream.
    pub fn stream(
        &self,
        first: PageNo,
        count: u32,
        mut visit: impl FnMut(&Payload) -> Result<()>,
    ) -> Result<()> {
        self.check_bounds(first, count)?;
        let numbers = first.0..first.0 + count;
        if self.transaction.is_some() || !self.journal.is_empty() {
            return numbers.into_iter().try_for_each(|number| visit(&*self.page(PageNo(number))?));
        }
        let mut buffer = self.read_buffer.borrow_mut();
        for start in numbers.clone().step_by(RUN_PAGES) {
            self.allow_time(Duration::ZERO)?;
            let pages = RUN_PAGES.min((numbers.end - start) as usize);
            if buffer.len() < pages * PAGE_SIZE {
                buffer.resize(pages * PAGE_SIZE, 0);
            }
            let read =
                self.disk.read_at(PageNo(start).offset(), &mut buffer[..pages * PAGE_SIZE])?;
            for index in 0..pages {
                let number = PageNo(start + index as u32);
                match self.log.images.get(&number) {
                    Some(image) => visit(image)?,
                    None => visit(unseal(number, &buffer[read.min(index * PAGE_SIZE)..read])?)?,
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn check_bounds(&self, first: PageNo, count: u32) -> Result<()> {
        if first < self.first_data_page() || first.plus(count) > self.end() || first.0 == u32::MAX {
            return Err(out_of_range(first));
        }
        Ok(())
    }

    /// Checkpoints if this handle wrote, so that damage to the closed file cannot pass for a torn
    /// last commit. An open transaction is rolled back.
    pub fn close(mut self) -> Result<()> {
        self.rollback();
        if !self.wrote || self.poisoned {
            return Ok(());
        }
        self.config.busy_timeout = self.config.busy_timeout.min(Duration::from_secs(1));
        match self.checkpoint() {
            // The commits are safe in the log, and the next writer will checkpoint them.
            Err(Error::Busy | Error::DiskFull(_) | Error::Moved) => self.sync_log(),
            result => result,
        }
    }
}

/// Reads the page with this number from where it lies, which is elsewhere if it is in a journal.
fn read_page(disk: &dyn Disk, number: PageNo, place: PageNo) -> Result<Page> {
    let mut raw = [0; PAGE_SIZE];
    let read = disk.read_at(place.offset(), &mut raw)?;
    Ok(Page::copy_of(unseal(number, &raw[..read])?))
}

/// Writes pages, given as (place, number, payload), joining neighbours into one call.
fn write_pages<'a>(
    disk: &mut dyn Disk,
    pages: impl IntoIterator<Item = (PageNo, PageNo, &'a Page)>,
) -> Result<()> {
    let mut pages: Vec<_> = pages.into_iter().collect();
    pages.sort_unstable_by_key(|&(place, ..)| place);
    let mut buffer = Vec::with_capacity(pages.len().min(RUN_PAGES) * PAGE_SIZE);
    for run in pages.chunk_by(|a, b| a.0.plus(1) == b.0).flat_map(|run| run.chunks(RUN_PAGES)) {
        buffer.clear();
        run.iter().for_each(|&(_, number, page)| seal(number, page, &mut buffer));
        disk.write_at(run[0].0.offset(), &buffer)?;
    }
    Ok(())
}
