//! Catching up with other handles, under a lock that keeps the header still.

use std::time::Duration;

use rustc_hash::FxHashMap;

use super::{Changes, Log, Pager, RUN_PAGES, journal};
use crate::bytes::{Field, all_zero, get};
use crate::header::{self, FIRST_LOG_PAGE, Fields, Found, Header};
use crate::page::cut_short;
use crate::wal::{self, Preamble};
use crate::{Error, Identity, Lock, LockMode, PAGE_SIZE, Page, PageNo, Result};

/// What the file looked like when this handle last looked.
#[derive(Default)]
pub(super) struct Seen {
    /// The fixed fields of both header copies, as raw bytes. `None` before the first look.
    pub fields: Option<[[u8; Fields::SIZE]; 2]>,
    pub length: u64,
    /// False for a file that is empty, or whose creation was cut short.
    pub formatted: bool,
    pub newest_copy: u32,
    pub copies_agree: bool,
}

impl Pager {
    pub(super) fn mark_open(&mut self) -> Result<()> {
        let (mode, refusal) = if self.config.exclusive {
            (LockMode::Exclusive, "the file is open elsewhere, so it cannot be opened exclusively")
        } else {
            (
                LockMode::Shared,
                "the file is open elsewhere with `exclusive`; close that handle first",
            )
        };
        if self.disk.try_lock(Lock::Open, mode)? {
            Ok(())
        } else {
            Err(Error::AlreadyOpen(refusal))
        }
    }

    /// Moves to the file that has taken our path, as when git checks out another version.
    pub(super) fn follow_replacement(&mut self) -> Result<()> {
        self.disk.reopen()?;
        self.seen = Seen::default();
        self.mark_open().inspect_err(|_| self.poisoned = true)
    }

    /// Returns false, having done nothing, if the path now names another file.
    pub(super) fn refresh(&mut self, to_write: bool) -> Result<bool> {
        self.seen.length = match self.disk.identify()? {
            Identity::Replaced => return Ok(false),
            Identity::Missing { .. } if to_write => return Err(Error::Moved),
            Identity::Same { length } | Identity::Missing { length } => length,
        };
        let first_look = self.seen.fields.is_none();
        self.refresh_header()?;
        if !self.seen.formatted {
            return Ok(true);
        }
        if self.seen.length < self.header.fields.end.offset() && !self.config.salvage {
            return Err(cut_short(PageNo((self.seen.length / PAGE_SIZE as u64) as u32)));
        }
        let caught_up = self.read_new_records();
        self.log.inherited |= first_look && (self.log.used > 0 || caught_up.is_err());
        caught_up.map(|()| true)
    }

    fn refresh_header(&mut self) -> Result<()> {
        let mut start = [0; 2 * PAGE_SIZE];
        self.disk.read_at(0, &mut start[..PAGE_SIZE + Fields::SIZE])?;
        let fields = [get(&start, 0), get(&start, PAGE_SIZE)];
        if self.seen.fields == Some(fields) && self.seen.formatted {
            return Ok(());
        }
        let read = self.disk.read_at(0, &mut start)?;
        let found = match header::find(&start[..read]) {
            Err(Error::Corrupted { .. }) | Ok(None) if self.config.salvage => {
                self.guess_header()?
            }
            found => found?,
        };
        if found.is_none() && !self.is_blank()? {
            return Err(Error::Foreign(header::describe_foreign(&start)));
        }
        let formatted = found.is_some();
        let Found { header, copy, copies_agree } = found.unwrap_or_else(|| Found {
            header: Header::new(self.config.log_pages, 0),
            copy: 1,
            copies_agree: true,
        });
        let journal = journal::read_directory(&*self.disk, &header)?;
        self.adopt_header(header, journal);
        let length = self.seen.length;
        self.seen =
            Seen { fields: Some(fields), length, formatted, newest_copy: copy, copies_agree };
        Ok(())
    }

    /// A header for a file that has lost both copies but has a root page where one would be.
    fn guess_header(&self) -> Result<Option<Found>> {
        let mut header = Header::new(self.config.log_pages, 0);
        let root = header.first_data_page();
        header.fields.end = PageNo(u32::try_from(self.seen.length / PAGE_SIZE as u64).unwrap_or(0));
        match super::read_page(&*self.disk, root, root) {
            Ok(_) => Ok(Some(Found { header, copy: 0, copies_agree: false })),
            Err(Error::Corrupted { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Whether the file is empty, or exactly what a creation leaves if it is cut short: the first
    /// length, and zeros after the first page.
    fn is_blank(&self) -> Result<bool> {
        let first_length = FIRST_LOG_PAGE.plus(self.config.log_pages).offset();
        if self.seen.length != first_length {
            return Ok(self.seen.length == 0);
        }
        let mut buffer = vec![0; RUN_PAGES * PAGE_SIZE];
        for offset in (PAGE_SIZE as u64..first_length).step_by(buffer.len()) {
            let read = self.disk.read_at(offset, &mut buffer)?;
            if !all_zero(&buffer[..read]) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves to another handle's generation, dropping only the cached pages that it overwrote.
    fn adopt_header(&mut self, header: Header, journal: FxHashMap<PageNo, PageNo>) {
        let cache = self.cache.get_mut();
        let same_lineage = self.seen.fields.is_some() && self.seen.formatted;
        match header.overwritten_since(self.header.fields.salt).filter(|_| same_lineage) {
            Some(overwritten) => {
                for page in overwritten.chain(self.log.images.keys().copied()) {
                    cache.remove(page);
                    self.changes.note(page);
                }
            }
            None => {
                cache.clear();
                self.changes = Changes::Everything;
            }
        }
        let inherited = self.log.inherited && header.fields.salt == self.header.fields.salt;
        self.log = Log { inherited, ..Log::empty(&header) };
        self.header = header;
        self.journal = journal;
    }

    fn read_new_records(&mut self) -> Result<()> {
        loop {
            // One read gives the end of the last record that we took and the start of the next.
            let place = FIRST_LOG_PAGE.plus(self.log.used);
            let mut seam = [0; 8 + Preamble::SIZE];
            self.disk.read_at(place.offset() - 8, &mut seam)?;
            if self.log.used > 0 && get::<u64>(&seam, 0) != self.log.chain {
                // Someone copied another version of this generation over the file.
                self.log = Log { inherited: true, ..Log::empty(&self.header) };
                self.cache.get_mut().clear();
                self.changes = Changes::Everything;
                continue;
            }
            let preamble: Preamble = get(&seam, 8);
            let room = self.header.fields.log_pages - self.log.used;
            if preamble.previous != self.log.chain || !(1..=room).contains(&preamble.pages) {
                return Ok(());
            }
            self.allow_time(Duration::ZERO)?;
            let mut record = vec![0; preamble.pages as usize * PAGE_SIZE];
            self.disk.read_at(place.offset(), &mut record)?;
            if !wal::is_intact(&record, self.log.chain) {
                return Ok(());
            }
            let end = get::<Preamble>(&record, 0).end;
            let images = wal::decode(&record, |page| self.log.images.get(&page).cloned())
                .filter(|images| end == self.log.end || self.is_possible_end(end, images.len()))
                .ok_or_else(|| Error::corrupted(place, "its log record makes no sense"))?;
            self.adopt_record(&record, end, images);
            self.log.synced = false;
        }
    }

    /// A commit never shrinks the file, and each page that it adds is in its record or on the disk.
    fn is_possible_end(&self, end: PageNo, logged: usize) -> bool {
        let length = match self.disk.identify() {
            Ok(Identity::Same { length } | Identity::Missing { length }) => length,
            _ => return end >= self.log.end,
        };
        let held = length.max(self.log.end.offset()) + (logged * PAGE_SIZE) as u64;
        end >= self.log.end && (self.config.salvage || end.offset() <= held)
    }

    pub(super) fn adopt_record(&mut self, record: &[u8], end: PageNo, images: Vec<(PageNo, Page)>) {
        for (number, image) in images {
            self.cache.get_mut().remove(number);
            self.changes.note(number);
            self.log.images.insert(number, image);
        }
        self.log.used += (record.len() / PAGE_SIZE) as u32;
        self.log.chain = wal::checksum_of(record);
        self.log.end = end;
    }
}
