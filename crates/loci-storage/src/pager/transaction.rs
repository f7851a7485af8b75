//! A write transaction's pages. Only so many stay in memory. Of the rest, a page past the committed
//! end goes straight to its place, where no reader looks, and any other is spilled further on.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::{Extents, Pager, RUN_PAGES, read_page, write_pages};
use crate::cache::Cache;
use crate::page::seal;
use crate::{Disk, Error, Lock, PAGE_SIZE, Page, PageNo, Payload, Result};

/// After so many pages have gone straight to their places, the disk is told to start on them.
const WRITEBACK_PAGES: u32 = 2_048;

pub(super) struct Dirty {
    pub page: Page,
    /// The count of edits when it was last edited.
    edited_at: u64,
}

/// Changed pages, stored one after another past the end of the file. It becomes the journal.
#[derive(Default)]
pub(super) struct Spill {
    pub start: PageNo,
    pub pages: Vec<PageNo>,
    positions: FxHashMap<PageNo, u32>,
}

impl Spill {
    pub fn place_of(&self, number: PageNo) -> Option<PageNo> {
        self.positions.get(&number).map(|&position| self.start.plus(position))
    }

    fn assign(&mut self, number: PageNo) -> PageNo {
        let position = *self.positions.entry(number).or_insert_with(|| {
            self.pages.push(number);
            self.pages.len() as u32 - 1
        });
        self.start.plus(position)
    }

    pub fn end(&self) -> PageNo {
        self.start.plus(self.pages.len() as u32)
    }
}

pub(super) struct Transaction {
    pub end: PageNo,
    pub committed_end: PageNo,
    pub dirty: FxHashMap<PageNo, Dirty>,
    pub spill: Spill,
    /// Pages that were written out and read back.
    reread: RefCell<Cache>,
    pub extents: Extents,
    edits: u64,
    /// The disk has been told to start on the new pages before this one.
    handed_over: PageNo,
    /// Whether anything may have been written past the committed end.
    pub wrote_past_end: bool,
    /// It erases something, which must leave the log too.
    pub scrub: bool,
    /// It began again from an empty file.
    pub restarted: bool,
}

impl Transaction {
    pub fn new(end: PageNo, dirty_pages: usize) -> Transaction {
        Transaction {
            end,
            committed_end: end,
            dirty: FxHashMap::default(),
            spill: Spill::default(),
            reread: RefCell::new(Cache::new(dirty_pages)),
            extents: Extents::default(),
            edits: 0,
            handed_over: end,
            wrote_past_end: false,
            scrub: false,
            restarted: false,
        }
    }

    /// The transaction's own version of a page, if it has one.
    #[inline]
    pub fn page(&self, disk: &dyn Disk, number: PageNo) -> Result<Option<Page>> {
        if let Some(dirty) = self.dirty.get(&number) {
            return Ok(Some(dirty.page.clone()));
        }
        let is_new = (self.committed_end..self.end).contains(&number);
        let Some(place) = self.spill.place_of(number).or(is_new.then_some(number)) else {
            return Ok(None);
        };
        let mut reread = self.reread.borrow_mut();
        if let Some(page) = reread.get(number) {
            return Ok(Some(page));
        }
        let page = read_page(disk, number, place)?;
        reread.insert(number, page.clone());
        Ok(Some(page))
    }

    pub fn insert(&mut self, number: PageNo, page: Page) {
        self.reread.get_mut().remove(number);
        self.edits += 1;
        self.dirty.insert(number, Dirty { page, edited_at: self.edits });
    }

    /// Writes out the dirty pages that `chosen` picks. A first spill starts `gap` pages past the end.
    pub fn write_out(
        &mut self,
        disk: &mut dyn Disk,
        gap: u32,
        chosen: impl Fn(PageNo, &Dirty) -> bool,
    ) -> Result<()> {
        let mut pages: Vec<_> =
            self.dirty.extract_if(|&number, dirty| chosen(number, dirty)).collect();
        pages.sort_unstable_by_key(|&(number, _)| number);
        if self.spill.pages.is_empty() {
            self.spill.start = self.end.max(self.committed_end).plus(gap);
        }
        self.wrote_past_end |= !pages.is_empty();
        let placed = pages.iter().map(|&(number, ref dirty)| {
            let place =
                if number < self.committed_end { self.spill.assign(number) } else { number };
            (place, number, &dirty.page)
        });
        write_pages(disk, placed)?;
        if self.spill.end().0 == u32::MAX { Err(Error::TooLarge) } else { Ok(()) }
    }

    /// Moves the spill out of the way if the file has grown into it. The gap grows with the spill,
    /// so the moving costs no more than the growth did.
    pub fn keep_spill_past_end(&mut self, disk: &mut dyn Disk, gap: u32) -> Result<()> {
        let count = self.spill.pages.len() as u32;
        if count == 0 || self.end <= self.spill.start {
            return Ok(());
        }
        let start = self.end.plus(gap.max(count));
        let mut buffer = vec![0; RUN_PAGES * PAGE_SIZE];
        for done in (0..count).step_by(RUN_PAGES) {
            let run = &mut buffer[..RUN_PAGES.min((count - done) as usize) * PAGE_SIZE];
            disk.read_at(self.spill.start.plus(done).offset(), run)?;
            disk.write_at(start.plus(done).offset(), run)?;
        }
        self.spill.start = start;
        Ok(())
    }
}

impl Pager {
    /// Waits for the writer's lock and sees the latest commit. End with `commit` or `rollback`, and
    /// with `rollback` after any error.
    pub fn begin_write(&mut self) -> Result<()> {
        assert!(self.transaction.is_none(), "a write transaction is already open");
        self.enter_as_writer(self.config.busy_timeout)?;
        self.transaction = Some(Transaction::new(self.log.end, self.config.dirty_pages));
        Ok(())
    }

    pub fn rollback(&mut self) {
        let Some(transaction) = self.transaction.take() else { return };
        // After a failure of unknown outcome, what lies past the end may be a committed journal.
        if transaction.wrote_past_end && !self.poisoned {
            // The next writer trims the file if this fails.
            let _ = self.disk.resize(self.log.end.offset());
        }
        self.release(Lock::Writer);
    }

    pub(super) fn writing(&mut self) -> (&mut Transaction, &mut dyn Disk) {
        (self.transaction.as_mut().expect("no write transaction is open"), &mut *self.disk)
    }

    /// How many edits the open transaction has made. It tells whether a failed step changed anything.
    pub fn edit_count(&self) -> u64 {
        self.transaction.as_ref().map_or(0, |transaction| transaction.edits)
    }

    #[inline]
    pub fn edit(&mut self, number: PageNo) -> Result<&mut Payload> {
        if !self.writing().0.dirty.contains_key(&number) {
            let page = self.page(number)?;
            self.replace(number, page)?;
        }
        let transaction = self.writing().0;
        transaction.edits += 1;
        let dirty = transaction.dirty.get_mut(&number).expect("the page was just made dirty");
        dirty.edited_at = transaction.edits;
        Ok(&mut dirty.page)
    }

    /// Gives a page new content without reading the old.
    pub fn replace(&mut self, number: PageNo, page: Page) -> Result<()> {
        self.check_bounds(number, 1)?;
        let budget = self.config.dirty_pages;
        let (transaction, disk) = self.writing();
        if transaction.dirty.len() >= budget {
            // The half that was edited longest ago goes.
            let mut ages: Vec<u64> = transaction.dirty.values().map(|d| d.edited_at).collect();
            let middle = ages.len() / 2;
            let median = *ages.select_nth_unstable(middle).1;
            transaction.write_out(disk, budget as u32, |_, dirty| dirty.edited_at <= median)?;
        }
        transaction.insert(number, page);
        Ok(())
    }

    /// Gives consecutive pages new content. Once a transaction is too large for the log, new pages
    /// go straight to their places, and never take up memory.
    pub fn replace_run(&mut self, first: PageNo, payloads: &[Payload]) -> Result<()> {
        self.check_bounds(first, payloads.len() as u32)?;
        let numbers = (0..).map(|index| first.plus(index));
        let large = self.header.fields.log_pages / 4;
        let transaction = self.transaction.as_mut().expect("no write transaction is open");
        if first < transaction.committed_end || first.0 - transaction.committed_end.0 <= large {
            return (numbers.zip(payloads))
                .try_for_each(|(number, payload)| self.replace(number, Page::copy_of(payload)));
        }
        let mut buffer = Vec::with_capacity(payloads.len() * PAGE_SIZE);
        for (number, payload) in numbers.zip(payloads) {
            transaction.dirty.remove(&number);
            transaction.reread.get_mut().remove(number);
            seal(number, payload, &mut buffer);
        }
        transaction.edits += 1;
        transaction.wrote_past_end = true;
        self.disk.write_at(first.offset(), &buffer)?;
        if first > transaction.handed_over.plus(2 * WRITEBACK_PAGES) {
            let start = transaction.handed_over;
            transaction.handed_over = start.plus(WRITEBACK_PAGES);
            self.disk.start_writing(start.offset()..transaction.handed_over.offset());
        }
        Ok(())
    }

    /// Makes this commit leave no older version of any page anywhere in the file.
    pub fn scrub_on_commit(&mut self) {
        self.writing().0.scrub = true;
    }

    /// Drops every page, so that the transaction builds the file anew and its commit shrinks it.
    pub fn restart(&mut self) {
        let (first, budget) = (self.first_data_page(), self.config.dirty_pages);
        let old = self.writing().0;
        *old = Transaction {
            end: first,
            edits: old.edits + 1,
            wrote_past_end: old.wrote_past_end,
            scrub: true,
            restarted: true,
            ..Transaction::new(old.committed_end, budget)
        };
    }

    /// Sets the transaction aside, so that reads see the committed state until [`Pager::resume`].
    pub fn suspend(&mut self) -> Suspended {
        Suspended(self.transaction.take())
    }

    pub fn resume(&mut self, suspended: Suspended) {
        self.transaction = suspended.0;
    }
}

#[must_use]
pub struct Suspended(Option<Transaction>);
