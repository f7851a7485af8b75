//! A list of page numbers in a chain of index pages: the next index page, then 1,021 entries.
//! Its owner knows how long it is.

use crate::bytes::{get, put};
use crate::{Error, PAYLOAD, PageNo, Pager, Result};

const ENTRIES: u32 = PAYLOAD as u32 / 4 - 1;

fn offset(index: u32) -> usize {
    4 * (1 + index % ENTRIES) as usize
}

#[inline]
fn index_page(pager: &Pager, head: PageNo, index: u32) -> Result<PageNo> {
    // No list is longer than the file, which bounds the walk along a chain that loops.
    if index >= pager.end().0 {
        return Err(Error::corrupted(head, "its list of pages is longer than the file"));
    }
    (0..index / ENTRIES).try_fold(head, |page, _| Ok(get(&*pager.page(page)?, 0)))
}

#[inline]
pub fn entry(pager: &Pager, head: PageNo, index: u32) -> Result<PageNo> {
    Ok(get(&*pager.page(index_page(pager, head, index)?)?, offset(index)))
}

/// Adds an entry to a list that has `length` of them.
pub fn append(pager: &mut Pager, head: &mut PageNo, length: u32, entry: PageNo) -> Result<()> {
    if length == 0 {
        *head = pager.allocate()?;
    } else if length.is_multiple_of(ENTRIES) {
        let next = pager.allocate()?;
        put(pager.edit(index_page(pager, *head, length - 1)?)?, 0, next);
    }
    put(pager.edit(index_page(pager, *head, length)?)?, offset(length), entry);
    Ok(())
}

/// The list's own pages.
pub fn index_pages(pager: &Pager, head: PageNo, length: u32) -> Result<Vec<PageNo>> {
    (0..length).step_by(ENTRIES as usize).map(|index| index_page(pager, head, index)).collect()
}
