//! Bytes that are written once, in pages of their own, and can be read from any offset.

use crate::{Census, Error, PAYLOAD, Page, PageNo, Pager, Result, layout, page_list};

layout! {
    /// The default is the empty blob.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Blob {
        /// Its only page, or else the head of its list of pages.
        root: PageNo,
        length: u32,
    }
}

impl Blob {
    pub fn create(pager: &mut Pager, bytes: &[u8]) -> Result<Blob> {
        let length = u32::try_from(bytes.len()).map_err(|_| Error::TooLarge)?;
        let mut blob = Blob { root: PageNo::NONE, length };
        for (index, chunk) in (0..).zip(bytes.chunks(PAYLOAD)) {
            let number = pager.allocate()?;
            let mut page = Page::zeroed();
            page[..chunk.len()].copy_from_slice(chunk);
            pager.replace(number, page)?;
            match blob.page_count() {
                1 => blob.root = number,
                _ => page_list::append(pager, &mut blob.root, index, number)?,
            }
        }
        Ok(blob)
    }

    pub fn len(&self) -> usize {
        self.length as usize
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The page to name when its content makes no sense.
    pub fn root(&self) -> PageNo {
        self.root
    }

    fn page_count(&self) -> u32 {
        self.length.div_ceil(PAYLOAD as u32)
    }

    fn page_at(&self, pager: &Pager, index: u32) -> Result<PageNo> {
        if self.page_count() == 1 {
            Ok(self.root)
        } else {
            page_list::entry(pager, self.root, index)
        }
    }

    /// Appends `length` bytes, starting at `offset`, to `out`.
    pub fn read(
        &self,
        pager: &Pager,
        offset: usize,
        length: usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let end = offset.saturating_add(length);
        if end > self.len() || self.page_count() > pager.end().0 {
            return Err(Error::corrupted(self.root, "a read runs past the end of its blob"));
        }
        out.reserve(length);
        let mut at = offset;
        while at < end {
            let page = pager.page(self.page_at(pager, (at / PAYLOAD) as u32)?)?;
            let piece = &page[at % PAYLOAD..PAYLOAD.min(at % PAYLOAD + end - at)];
            out.extend_from_slice(piece);
            at += piece.len();
        }
        Ok(())
    }

    pub fn read_all(&self, pager: &Pager) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read(pager, 0, self.len(), &mut bytes)?;
        Ok(bytes)
    }

    fn pages(&self, pager: &Pager) -> Result<Vec<PageNo>> {
        let count = self.page_count();
        let mut pages =
            page_list::index_pages(pager, self.root, if count > 1 { count } else { 0 })?;
        for index in 0..count {
            pages.push(self.page_at(pager, index)?);
        }
        Ok(pages)
    }

    pub fn free(self, pager: &mut Pager) -> Result<()> {
        // Last first, so that the free list hands them out again in rising order.
        self.pages(pager)?.into_iter().rev().try_for_each(|page| pager.free(page))
    }

    pub fn audit(&self, pager: &Pager, census: &mut Census) -> Result<()> {
        self.pages(pager)?.into_iter().try_for_each(|page| census.claim(page))
    }
}
