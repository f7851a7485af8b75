//! An array of pages that only grows, in extents of 1 MiB that are found through index pages. The
//! first MiB comes in doubling pieces, so that a small database is a small file.
//!
//! A region is used either as slots, which never cross a page, or as one run of bytes.

use std::ops::Range;

use crate::bytes::{Field, get, put};
use crate::{Census, Changes, Error, PAYLOAD, Page, PageNo, Pager, Result, layout, page_list};

const EXTENT_PAGES: u32 = 256;
/// Extents of 1, 1, 2, 4 … 128 pages make the first MiB.
const SMALL_EXTENTS: u32 = 9;

/// The region's pages that an extent holds.
fn span(extent: u32) -> Range<u32> {
    let start = |extent: u32| match extent {
        0 => 0,
        1..SMALL_EXTENTS => 1 << (extent - 1),
        _ => (extent - SMALL_EXTENTS + 1).saturating_mul(EXTENT_PAGES),
    };
    start(extent)..start(extent.saturating_add(1))
}

fn extent_of(page: u32) -> u32 {
    match page {
        0..EXTENT_PAGES => u32::BITS - page.leading_zeros(),
        _ => page / EXTENT_PAGES + SMALL_EXTENTS - 1,
    }
}

fn page_index(offset: u64) -> u32 {
    u32::try_from(offset / PAYLOAD as u64).unwrap_or(u32::MAX)
}

/// The page and offset of a slot.
pub(crate) fn slot_position<F: Field>(slot: u32) -> (u32, usize) {
    let per_page = (PAYLOAD / F::SIZE) as u32;
    (slot / per_page, (slot % per_page) as usize * F::SIZE)
}

layout! {
    /// The default is the empty region. Whatever has not been written is zeros.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Region {
        head: PageNo,
        extents: u32,
    }
}

impl Region {
    pub fn page_count(&self) -> u32 {
        span(self.extents).start
    }

    /// Where the region's page with this index lies in the file.
    #[inline]
    pub fn locate(&self, pager: &Pager, index: u32) -> Result<PageNo> {
        let extent = extent_of(index);
        if extent >= self.extents {
            return Err(Error::corrupted(
                self.head,
                "something points past the end of its extents",
            ));
        }
        Ok(pager.extent(self.head, extent)?.plus(index - span(extent).start))
    }

    fn locate_growing(&mut self, pager: &mut Pager, index: u32) -> Result<PageNo> {
        while self.extents <= extent_of(index) {
            let first = pager.allocate_run(span(self.extents).len() as u32)?;
            page_list::append(pager, &mut self.head, self.extents, first)?;
            self.extents += 1;
        }
        self.locate(pager, index)
    }

    /// How many slots of this type its pages hold.
    pub fn slot_count<F: Field>(&self) -> u64 {
        u64::from(self.page_count()) * (PAYLOAD / F::SIZE) as u64
    }

    /// The page that holds a slot, to name in an error.
    pub fn page_of_slot<F: Field>(&self, pager: &Pager, slot: u32) -> PageNo {
        self.locate(pager, slot_position::<F>(slot).0).unwrap_or(self.head)
    }

    /// The page that holds a byte, to name in an error.
    pub fn page_of_byte(&self, pager: &Pager, offset: u64) -> PageNo {
        self.locate(pager, page_index(offset)).unwrap_or(self.head)
    }

    #[inline]
    pub fn slot<F: Field>(&self, pager: &Pager, slot: u32) -> Result<F> {
        let (index, at) = slot_position::<F>(slot);
        Ok(get(&*pager.page(self.locate(pager, index)?)?, at))
    }

    /// A reader of slots that keeps the last page, for ids that come in order.
    pub fn slots<'a, F: Field>(
        self,
        pager: &'a Pager,
    ) -> impl FnMut(u32) -> Result<F> + use<'a, F> {
        let mut last: Option<(u32, Page)> = None;
        move |slot| {
            let (index, at) = slot_position::<F>(slot);
            let (_, page) = match &mut last {
                Some(held) if held.0 == index => held,
                other => other.insert((index, pager.page(self.locate(pager, index)?)?)),
            };
            Ok(get(&**page, at))
        }
    }

    #[inline]
    pub fn set_slot<F: Field>(&mut self, pager: &mut Pager, slot: u32, value: F) -> Result<()> {
        let (index, at) = slot_position::<F>(slot);
        let number = self.locate_growing(pager, index)?;
        put(pager.edit(number)?, at, value);
        Ok(())
    }

    /// Gives `length` bytes from `offset` to `visit`, a piece for each page, through the cache.
    #[inline]
    pub fn visit(
        &self,
        pager: &Pager,
        mut offset: u64,
        mut length: usize,
        mut visit: impl FnMut(&[u8]),
    ) -> Result<()> {
        while length > 0 {
            let page = pager.page(self.locate(pager, page_index(offset))?)?;
            let start = (offset % PAYLOAD as u64) as usize;
            let piece = &page[start..PAYLOAD.min(start + length)];
            visit(piece);
            offset += piece.len() as u64;
            length -= piece.len();
        }
        Ok(())
    }

    pub fn read(&self, pager: &Pager, offset: u64, out: &mut [u8]) -> Result<()> {
        let mut done = 0;
        self.visit(pager, offset, out.len(), |piece| {
            out[done..done + piece.len()].copy_from_slice(piece);
            done += piece.len();
        })
    }

    /// Reads past the cache, an extent at a time: for bytes that are read once or kept elsewhere.
    pub fn read_uncached(&self, pager: &Pager, offset: u64, out: &mut [u8]) -> Result<()> {
        let mut done = 0;
        while done < out.len() {
            let first = page_index(offset + done as u64);
            let last = page_index(offset + out.len() as u64 - 1);
            let count = span(extent_of(first)).end.min(last.saturating_add(1)) - first;
            pager.stream(self.locate(pager, first)?, count.max(1), |payload| {
                let start = ((offset + done as u64) % PAYLOAD as u64) as usize;
                let length = (PAYLOAD - start).min(out.len() - done);
                out[done..done + length].copy_from_slice(&payload[start..start + length]);
                done += length;
                Ok(())
            })?;
        }
        Ok(())
    }

    pub fn write(&mut self, pager: &mut Pager, mut offset: u64, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let (index, start) = (page_index(offset), (offset % PAYLOAD as u64) as usize);
            let (number, whole) = (self.locate_growing(pager, index)?, bytes.as_chunks().0);
            let written = if start == 0 && !whole.is_empty() {
                let count = whole.len().min((span(extent_of(index)).end - index) as usize);
                pager.replace_run(number, &whole[..count])?;
                count * PAYLOAD
            } else {
                let count = bytes.len().min(PAYLOAD - start);
                pager.edit(number)?[start..start + count].copy_from_slice(&bytes[..count]);
                count
            };
            offset += written as u64;
            bytes = &bytes[written..];
        }
        Ok(())
    }

    /// For each extent, where it starts in the file and which of the region's pages it holds.
    fn extents(&self, pager: &Pager) -> Result<Vec<(PageNo, Range<u32>)>> {
        (0..self.extents)
            .map(|extent| Ok((page_list::entry(pager, self.head, extent)?, span(extent))))
            .collect()
    }

    /// For each of its pages that has changed, the bytes that it holds. `None` if any may have.
    pub fn changed_bytes(&self, pager: &Pager, changes: &Changes) -> Option<Vec<Range<u64>>> {
        let Changes::Pages(pages) = changes else { return None };
        let mut extents = self.extents(pager).ok()?;
        extents.sort_unstable_by_key(|&(first, _)| first);
        let bytes_of = |&page: &PageNo| {
            let after = extents.partition_point(|&(first, _)| first <= page);
            let (first, span) = extents.get(after.checked_sub(1)?)?;
            let index = u64::from(span.clone().nth((page.0 - first.0) as usize)?);
            Some(index * PAYLOAD as u64..(index + 1) * PAYLOAD as u64)
        };
        Some(pages.iter().filter_map(bytes_of).collect())
    }

    fn data_pages(&self, pager: &Pager) -> Result<impl Iterator<Item = PageNo> + use<>> {
        let pages = |(first, span): (PageNo, Range<u32>)| {
            (0..span.len() as u32).map(move |index| first.plus(index))
        };
        Ok(self.extents(pager)?.into_iter().flat_map(pages))
    }

    /// Zeroes the region, which keeps its pages.
    pub fn wipe(&self, pager: &mut Pager) -> Result<()> {
        self.data_pages(pager)?.try_for_each(|page| pager.replace(page, Page::zeroed()))
    }

    pub fn audit(&self, pager: &Pager, census: &mut Census) -> Result<()> {
        let index_pages = page_list::index_pages(pager, self.head, self.extents)?;
        index_pages.into_iter().chain(self.data_pages(pager)?).try_for_each(|p| census.claim(p))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn extents_tile_the_region() {
        for page in 0..2_000 {
            assert!(span(extent_of(page)).contains(&page));
        }
        assert_eq!((span(SMALL_EXTENTS - 1), span(SMALL_EXTENTS)), (128..256, 256..512));
    }
}
