//! Whatever moves the header to a new generation: creation, checkpoints, and finishing the work of
//! a handle that died.

use std::time::Duration;

use super::transaction::Transaction;
use super::{Log, Pager, RUN_PAGES, write_pages};
use crate::bytes::get;
use crate::header::{FIRST_LOG_PAGE, Header};
use crate::{Barrier, Disk, Error, Lock, PAGE_SIZE, PageNo, Result, lock};

impl Pager {
    /// Takes the writer's lock and leaves the file fit to build on.
    pub(super) fn enter_as_writer(&mut self, patience: Duration) -> Result<()> {
        if self.config.read_only {
            return Err(Error::ReadOnly);
        }
        self.enter(Lock::Writer, patience)?;
        self.settle().inspect_err(|_| self.release(Lock::Writer))
    }

    /// At opening: formats a blank file, and finishes an interrupted erasure if nobody is in the way.
    pub(super) fn finish_interrupted_work(&mut self) -> Result<()> {
        let blank = !self.seen.formatted;
        if !blank && !self.header.has_journal() && self.seen.length <= self.log.end.offset() {
            return Ok(());
        }
        match self.enter_as_writer(if blank { self.config.busy_timeout } else { Duration::ZERO }) {
            Ok(()) => self.release(Lock::Writer),
            Err(Error::Busy | Error::DiskFull(_)) if !blank => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    fn settle(&mut self) -> Result<()> {
        if !self.seen.formatted {
            self.without_readers(Self::format)?;
        } else if self.header.has_journal() {
            self.without_readers(Self::resume_journal)?;
        } else if self.log.inherited || !self.seen.copies_agree {
            // What we read may never have reached the disk, so write it again before relying on it.
            self.transaction = Some(Transaction::new(self.log.end, self.config.dirty_pages));
            let rewritten = self.commit_through_journal();
            self.transaction = None;
            rewritten?;
            if self.header.has_journal() {
                self.without_readers(Self::resume_journal)?;
            }
        } else if self.seen.length > self.log.end.offset() {
            self.trim()?;
        }
        Ok(())
    }

    pub(super) fn trim(&mut self) -> Result<()> {
        Ok(self.disk.resize(self.log.end.offset())?)
    }

    pub(super) fn without_readers(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if self.poisoned {
            return Err(Error::Poisoned);
        }
        lock::exclude_readers(&mut *self.disk, self.config.busy_timeout)?;
        let result = work(self);
        self.release(Lock::Readers);
        result
    }

    fn format(&mut self) -> Result<()> {
        let header = Header::new(self.config.log_pages, self.rng.u64(..));
        self.disk.resize(header.fields.end.offset())?;
        // A crash before these leaves no file, an empty one or one of zeros, and all count as new.
        self.sync(Barrier::Length)?;
        self.sync(Barrier::Name)?;
        self.publish(header)?;
        self.seen.formatted = true;
        // With its blocks in place, syncing the log needs no change to the file's metadata.
        wipe_log(&mut *self.disk, self.header.fields.log_pages)
    }

    /// Copies the log's pages to their places and empties it.
    pub fn checkpoint(&mut self) -> Result<()> {
        self.enter_as_writer(self.config.busy_timeout)?;
        let result = if self.log.used > 0 { self.checkpoint_log() } else { Ok(()) };
        self.release(Lock::Writer);
        result
    }

    pub(super) fn sync_log(&mut self) -> Result<()> {
        if !self.log.synced {
            self.sync(Barrier::Log)?;
            self.log.synced = true;
        }
        Ok(())
    }

    pub(super) fn checkpoint_log(&mut self) -> Result<()> {
        // A crash while pages are being overwritten tears them, and only the log can mend that.
        self.sync_log()?;
        self.without_readers(|pager| {
            let images = pager.log.images.iter().map(|(&number, page)| (number, number, page));
            write_pages(&mut *pager.disk, images)?;
            // A crash before this leaves the old header, whose log still covers every page written.
            pager.sync(Barrier::Checkpoint)?;
            // They are not cached: a long import would fill the cache with pages that it never reads.
            let overwritten = pager.log.images.keys().copied().collect();
            let header = pager.header.next(pager.rng.u64(..), pager.log.end, Some(overwritten));
            pager.publish(header)
        })
    }

    /// Makes a header durable, which retires the log. Readers must have been excluded.
    pub(super) fn publish(&mut self, mut header: Header) -> Result<()> {
        // The copy that is known to be durable is overwritten last. Each generation's parity names
        // the copy that took it first, which is the one that was synced.
        let durable_copy = match self.seen.copies_agree && self.seen.formatted {
            true => (self.header.fields.generation % 2) as u32,
            false => self.seen.newest_copy,
        };
        let first = PageNo(1 - durable_copy);
        if header.fields.generation % 2 != u64::from(first.0) {
            header.fields.generation = header.fields.generation.saturating_add(1);
        }
        let page = header.encode();
        write_pages(&mut *self.disk, [(first, first, &page)])
            .map_err(|error| self.poison(error))?;
        // A crash before this leaves either header in force, and the file is right under both.
        self.sync(Barrier::Header)?;
        let second = PageNo(durable_copy);
        self.seen.copies_agree = write_pages(&mut *self.disk, [(second, second, &page)]).is_ok();
        self.seen.newest_copy = first.0;
        let fields = get(&*page, 0);
        // If the second copy failed, a value that matches nothing has the header read again.
        self.seen.fields = Some([fields, if self.seen.copies_agree { fields } else { [0xff; _] }]);
        self.log = Log::empty(&header);
        self.header = header;
        Ok(())
    }
}

pub(super) fn wipe_log(disk: &mut dyn Disk, log_pages: u32) -> Result<()> {
    let zeros = vec![0; RUN_PAGES * PAGE_SIZE];
    for done in (0..log_pages).step_by(RUN_PAGES) {
        let length = RUN_PAGES.min((log_pages - done) as usize) * PAGE_SIZE;
        disk.write_at(FIRST_LOG_PAGE.plus(done).offset(), &zeros[..length])?;
    }
    Ok(())
}
