//! The journal: a commit's changed pages and the log's, written past the end of the file and
//! followed by a directory of their numbers. The header that points to it is the commit.

use rustc_hash::FxHashMap;

use super::checkpoint::wipe_log;
use super::{Changes, Pager, RUN_PAGES, read_page, write_pages};
use crate::bytes::{all_zero, get, put};
use crate::header::{Header, JournalRef};
use crate::{Barrier, Disk, Error, PAGE_SIZE, PAYLOAD, Page, PageNo, Result};

const NUMBERS_PER_PAGE: usize = PAYLOAD / 4;

/// Where each page of the header's journal lies.
pub(super) fn read_directory(
    disk: &dyn Disk,
    header: &Header,
) -> Result<FxHashMap<PageNo, PageNo>> {
    let JournalRef { start, pages, .. } = header.fields.journal;
    let mut places = FxHashMap::default();
    for done in (0..pages).step_by(NUMBERS_PER_PAGE) {
        let at = start.plus(pages).plus(done / NUMBERS_PER_PAGE as u32);
        let directory = read_page(disk, at, at)?;
        for index in 0..NUMBERS_PER_PAGE.min((pages - done) as usize) {
            let number: PageNo = get(&*directory, 4 * index);
            if !(header.first_data_page()..header.fields.end).contains(&number) {
                return Err(Error::corrupted(at, "the journal names a page outside the file"));
            }
            places.insert(number, start.plus(done + index as u32));
        }
    }
    Ok(places)
}

impl Pager {
    pub(super) fn commit_through_journal(&mut self) -> Result<()> {
        self.fill_holes()?;
        self.write_journal()?;
        // A crash before this leaves only unreferenced pages past the end.
        self.sync(Barrier::Journal)?;
        self.without_readers(|pager| {
            pager.publish_journal()?;
            match pager.apply_journal() {
                // An erasure is not done until it is applied, though its records are gone.
                Err(error) if pager.writing().0.scrub => Err(pager.poison(error)),
                // Any other commit stands. Readers see through the journal until a writer applies it.
                _ => Ok(()),
            }
        })
    }

    /// Gives disk space to the pages that so far exist only in the log, so that a full disk stops
    /// the commit before it is made and not while it is applied.
    fn fill_holes(&mut self) -> Result<()> {
        for &number in self.log.images.keys().filter(|&&number| number >= self.header.fields.end) {
            let mut page = [0; PAGE_SIZE];
            self.disk.read_at(number.offset(), &mut page)?;
            if all_zero(&page) {
                self.disk.write_at(number.offset(), &page)?;
            }
        }
        Ok(())
    }

    fn write_journal(&mut self) -> Result<()> {
        let transaction = self.transaction.as_mut().expect("no write transaction is open");
        // The log's pages go along, so that the journal stands without it.
        for (&number, page) in self.log.images.iter() {
            let superseded = transaction.restarted
                || transaction.dirty.contains_key(&number)
                || transaction.spill.place_of(number).is_some();
            if !superseded {
                transaction.insert(number, page.clone());
            }
        }
        transaction.write_out(&mut *self.disk, 0, |_, _| true)?;
        let directory: Vec<Page> = (transaction.spill.pages.chunks(NUMBERS_PER_PAGE))
            .map(|numbers| {
                let mut page = Page::zeroed();
                numbers
                    .iter()
                    .enumerate()
                    .for_each(|(at, &number)| put(&mut *page, 4 * at, number));
                page
            })
            .collect();
        let places = (0..).map(|index| transaction.spill.end().plus(index));
        write_pages(
            &mut *self.disk,
            places.zip(&directory).map(|(place, page)| (place, place, page)),
        )
    }

    fn publish_journal(&mut self) -> Result<()> {
        let transaction = self.writing().0;
        let spill = std::mem::take(&mut transaction.spill);
        let (end, scrub, restarted) = (transaction.end, transaction.scrub, transaction.restarted);
        let overwritten = (!restarted).then(|| spill.pages.clone());
        let mut header = self.header.next(self.rng.u64(..), end, overwritten);
        header.fields.journal =
            JournalRef { start: spill.start, pages: spill.pages.len() as u32, scrub: scrub.into() };
        self.publish(header)?;
        if restarted {
            self.cache.get_mut().clear();
            self.changes = Changes::Everything;
        }
        for (position, &number) in (0..).zip(&spill.pages) {
            self.cache.get_mut().remove(number);
            self.changes.note(number);
            self.journal.insert(number, spill.start.plus(position));
        }
        Ok(())
    }

    /// Applies a journal that another handle, or an earlier try, left behind.
    pub(super) fn resume_journal(&mut self) -> Result<()> {
        if !self.seen.copies_agree {
            // The header that points to it may never have been synced.
            let mut header = self.header.next(self.rng.u64(..), self.log.end, Some(Vec::new()));
            header.fields.journal = self.header.fields.journal;
            self.publish(header)?;
        }
        self.apply_journal()
    }

    fn apply_journal(&mut self) -> Result<()> {
        let mut places: Vec<_> =
            self.journal.iter().map(|(&number, &place)| (number, place)).collect();
        places.sort_unstable();
        for batch in places.chunks(4 * RUN_PAGES) {
            let pages = (batch.iter())
                .map(|&(number, place)| Ok((number, read_page(&*self.disk, number, place)?)))
                .collect::<Result<Vec<_>>>()?;
            write_pages(
                &mut *self.disk,
                pages.iter().map(|(number, page)| (*number, *number, page)),
            )?;
        }
        let scrub = self.header.fields.journal.scrub != 0;
        if scrub {
            wipe_log(&mut *self.disk, self.header.fields.log_pages)?;
        }
        // A crash before this leaves the journal in force, to be applied again.
        self.sync(Barrier::Applied)?;
        let header = self.header.next(self.rng.u64(..), self.log.end, Some(Vec::new()));
        self.publish(header)?;
        self.journal = FxHashMap::default();
        self.trim()?;
        // A crash before this may leave erased bytes past the end, which the next opening trims.
        if scrub { self.sync(Barrier::Trimmed) } else { Ok(()) }
    }
}
