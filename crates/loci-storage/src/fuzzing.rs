//! Doors to the private decoders, for the targets in `fuzz/`.

use crate::page::seal;
use crate::{Heap, PAYLOAD, Page, PageNo, header, wal};

fn page_over(mut page: Page, at: usize, bytes: &[u8]) -> Page {
    let length = bytes.len().min(PAYLOAD - at);
    page[at..at + length].copy_from_slice(&bytes[..length]);
    page
}

pub fn header(bytes: &[u8]) {
    let _ = header::find(bytes);
    let (page, mut start) = (page_over(header::Header::new(8, 1).encode(), 12, bytes), Vec::new());
    (0..2).for_each(|copy| seal(PageNo(copy), &page, &mut start));
    if let Ok(Some(found)) = header::find(&start) {
        assert!(found.header.fields.end >= found.header.first_data_page());
        found.header.next(2, found.header.fields.end, Some(vec![PageNo(9)])).encode();
    }
}

pub fn log_record(bytes: &[u8]) {
    let images = wal::decode(bytes, |page| (page.0 % 2 == 0).then(Page::zeroed));
    assert!(images.is_none_or(|images| images.is_sorted_by_key(|image| image.0)));
}

pub fn heap_page(bytes: &[u8]) {
    let _ = Heap::records_in(PageNo(9), &page_over(Page::zeroed(), 0, bytes));
}
