//! Committing. A small commit is one write to the log and one sync. One that does not fit there, or
//! that erases, goes through the journal.

use super::{Durability, Pager};
use crate::header::FIRST_LOG_PAGE;
use crate::{Barrier, Error, Lock, PAGE_SIZE, Result, wal};

impl Pager {
    /// Commits and ends the transaction. On an error nothing was written, unless it is
    /// [`Error::OutcomeUnknown`].
    pub fn commit(&mut self) -> Result<()> {
        let result = if self.edit_count() == 0 { Ok(()) } else { self.commit_pages() };
        if result.is_ok() {
            self.transaction = None;
            self.release(Lock::Writer);
        } else {
            self.rollback();
        }
        result
    }

    fn commit_pages(&mut self) -> Result<()> {
        self.wrote = true;
        let log_pages = self.header.fields.log_pages as usize;
        let (transaction, disk) = self.writing();
        if transaction.scrub || !transaction.spill.pages.is_empty() {
            return self.commit_through_journal();
        }
        // Many new pages are worth a second sync, to write them once and not twice.
        let committed_end = transaction.committed_end;
        if transaction.wrote_past_end
            || (transaction.end.0 - committed_end.0) as usize > log_pages / 4
        {
            transaction.write_out(disk, 0, |number, _| number >= committed_end)?;
        }
        if transaction.dirty.len() > log_pages {
            return self.commit_through_journal();
        }
        let mut record = self.encode_record();
        let overflows = self.log.used as usize + record.len() / PAGE_SIZE > log_pages;
        if self.log.used > 0 && (overflows || self.log.images.len() > 2 * log_pages) {
            self.checkpoint_log()?;
            record = self.encode_record();
        }
        if record.len() / PAGE_SIZE > log_pages {
            return self.commit_through_journal();
        }
        self.append(&record)
    }

    fn encode_record(&mut self) -> Vec<u8> {
        let transaction = self.transaction.as_ref().expect("no write transaction is open");
        let mut frames: Vec<_> = (transaction.dirty.iter())
            .map(|(&number, dirty)| (number, self.log.images.get(&number), &dirty.page))
            .collect();
        frames.sort_unstable_by_key(|frame| frame.0);
        wal::encode(self.log.chain, self.rng.u64(..), transaction.end, frames.into_iter())
    }

    fn append(&mut self, record: &[u8]) -> Result<()> {
        if self.writing().0.wrote_past_end {
            // A crash before this leaves only unreferenced pages past the end.
            self.sync(Barrier::NewPages)?;
        }
        let place = FIRST_LOG_PAGE.plus(self.log.used);
        match self.disk.write_at(place.offset(), record).map_err(Error::from) {
            Ok(()) => {}
            // A record ends with its checksum, so one that ran out of room is no commit.
            Err(error @ Error::DiskFull(_)) => return Err(error),
            Err(error) => return Err(self.poison(error)),
        }
        self.log.synced = self.config.durability == Durability::Full;
        if self.log.synced {
            // A crash before this leaves the record whole or failing its checksum.
            self.sync(Barrier::Commit)?;
        }
        let transaction = self.writing().0;
        let end = transaction.end;
        let images =
            transaction.dirty.drain().map(|(number, dirty)| (number, dirty.page)).collect();
        self.adopt_record(record, end, images);
        Ok(())
    }
}
