//! The root page, and the list of free pages that starts in it. A free page holds nothing but its
//! link, so freeing a page erases it.

use super::Pager;
use crate::bytes::{all_zero, get, put};
use crate::{Census, Error, Page, PageNo, Result};

/// The root page starts with the first free page; its user has the rest.
const USER_AREA: usize = 8;
const FREE_MARK: u32 = u32::from_le_bytes(*b"FREE");

impl Pager {
    fn has_root(&self) -> bool {
        self.end() > self.first_data_page()
    }

    fn root(&self) -> Result<Page> {
        if self.has_root() { self.page(self.first_data_page()) } else { Ok(Page::zeroed()) }
    }

    /// Decodes the user's part of the root page, which is all zeros in a new file.
    pub fn read_root<T>(&self, decode: impl FnOnce(&[u8]) -> T) -> Result<T> {
        Ok(decode(&self.root()?[USER_AREA..]))
    }

    pub fn edit_root(&mut self) -> Result<&mut [u8]> {
        self.ensure_root()?;
        Ok(&mut self.edit(self.first_data_page())?[USER_AREA..])
    }

    fn ensure_root(&mut self) -> Result<()> {
        if self.has_root() { Ok(()) } else { self.grow(1).map(drop) }
    }

    /// A page of zeros, from the free list if it has one.
    pub fn allocate(&mut self) -> Result<PageNo> {
        let free: PageNo = get(&*self.root()?, 0);
        if free.is_none() {
            return self.allocate_run(1);
        }
        let next = self.next_free(free)?;
        put(self.edit(self.first_data_page())?, 0, next);
        self.replace(free, Page::zeroed())?;
        Ok(free)
    }

    /// Consecutive pages of zeros, at the end of the file.
    pub fn allocate_run(&mut self, count: u32) -> Result<PageNo> {
        self.ensure_root()?;
        self.grow(count)
    }

    fn grow(&mut self, count: u32) -> Result<PageNo> {
        let gap = self.config.dirty_pages as u32;
        let (transaction, disk) = self.writing();
        let first = transaction.end;
        if first.plus(count).0 == u32::MAX {
            return Err(Error::TooLarge);
        }
        transaction.end = first.plus(count);
        transaction.keep_spill_past_end(disk, gap)?;
        (0..count).try_for_each(|index| self.replace(first.plus(index), Page::zeroed()))?;
        Ok(first)
    }

    pub fn free(&mut self, number: PageNo) -> Result<()> {
        let root = self.first_data_page();
        if number == root {
            return Err(Error::corrupted(number, "a structure claims the root page"));
        }
        let mut page = Page::zeroed();
        put(&mut *page, 0, get::<PageNo>(&*self.root()?, 0));
        put(&mut *page, 4, FREE_MARK);
        self.replace(number, page)?;
        put(self.edit(root)?, 0, number);
        Ok(())
    }

    fn next_free(&self, number: PageNo) -> Result<PageNo> {
        let page = self.page(number)?;
        if get::<u32>(&*page, 4) == FREE_MARK && all_zero(&page[8..]) {
            Ok(get(&*page, 0))
        } else {
            Err(Error::corrupted(number, "it is on the free list but holds data"))
        }
    }

    /// Claims the root page and the free ones, and returns how many are free.
    pub fn audit(&self, census: &mut Census) -> Result<u32> {
        if self.has_root() {
            census.claim(self.first_data_page())?;
        }
        let (mut free, mut count): (PageNo, u32) = (get(&*self.root()?, 0), 0);
        while !free.is_none() {
            census.claim(free)?;
            free = self.next_free(free)?;
            count += 1;
        }
        Ok(count)
    }
}
