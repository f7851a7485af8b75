//! The log's records. One record is one commit, and takes whole pages, so that a later commit never
//! rewrites a sector that holds an earlier one.
//!
//! A page's first frame in the log is its difference from zeros, and later ones its difference from
//! the frame before. So the log alone can rebuild a page that a checkpoint tore.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::bytes::{Cursor, Field, get, push, put};
use crate::{PAGE_SIZE, PAYLOAD, Page, PageNo, Payload, layout};

/// Differences are found a word at a time.
const WORD: usize = 8;
const LINE: usize = 64;

layout! {
    pub struct Preamble {
        /// The checksum of the record before, or the header's salt for the first.
        pub previous: u64,
        /// Keeps a commit that is made again after a crash from reviving the records behind it.
        pub nonce: u64,
        /// Where the file ends after this commit.
        pub end: PageNo,
        pub pages: u32,
        pub frames: u32,
    }
}

layout! {
    struct Frame {
        page: PageNo,
        follows_earlier: u8,
        runs: u16,
    }
}

/// Encodes a commit. Each frame is a page's number, its latest image in the log, and its new image.
pub fn encode<'a>(
    previous: u64,
    nonce: u64,
    end: PageNo,
    frames: impl ExactSizeIterator<Item = (PageNo, Option<&'a Page>, &'a Page)>,
) -> Vec<u8> {
    let frame_count = frames.len() as u32;
    let mut record = Vec::with_capacity(4 * PAGE_SIZE);
    record.resize(Preamble::SIZE, 0);
    for (page, earlier, image) in frames {
        let at = record.len();
        record.resize(at + Frame::SIZE, 0);
        let runs = push_runs(earlier.map_or(&[0; PAYLOAD], |page| page), image, &mut record);
        put(&mut record, at, Frame { page, follows_earlier: earlier.is_some().into(), runs });
    }
    let pages = (record.len() + 8).div_ceil(PAGE_SIZE);
    record.resize(pages * PAGE_SIZE - 8, 0);
    put(
        &mut record,
        0,
        Preamble { previous, nonce, end, pages: pages as u32, frames: frame_count },
    );
    let checksum = xxh3_64_with_seed(&record, previous);
    push(&mut record, checksum);
    record
}

fn push_runs(old: &Payload, new: &Payload, out: &mut Vec<u8>) -> u16 {
    let differs = |at: usize| get::<u64>(old, at) != get::<u64>(new, at);
    let same_line = |at: usize| {
        let pairs = old[at..at + LINE].iter().zip(&new[at..at + LINE]);
        pairs.fold(0, |bits, (old, new)| bits | (old ^ new)) == 0
    };
    let (mut at, mut runs) = (0, 0);
    while at < PAYLOAD {
        // Most of a page is as it was, and a cache line compares as quickly as a word.
        while at + LINE <= PAYLOAD && same_line(at) {
            at += LINE;
        }
        let start = at;
        while at < PAYLOAD && differs(at) {
            at += WORD;
        }
        if at > start {
            push(out, start as u16);
            push(out, (at - start) as u16);
            out.extend_from_slice(&new[start..at]);
            runs += 1;
        }
        at += WORD;
    }
    runs
}

/// The checksum that ends a record, and that the next one names.
pub fn checksum_of(record: &[u8]) -> u64 {
    get(record, record.len() - 8)
}

/// Whether a record of at least one page was written whole, after the one with this checksum.
pub fn is_intact(record: &[u8], previous: u64) -> bool {
    checksum_of(record) == xxh3_64_with_seed(&record[..record.len() - 8], previous)
}

/// The new image of each page in an intact record, or `None` if it makes no sense.
pub fn decode(
    record: &[u8],
    earlier: impl Fn(PageNo) -> Option<Page>,
) -> Option<Vec<(PageNo, Page)>> {
    let mut cursor = Cursor(record);
    let preamble: Preamble = cursor.field()?;
    let mut images: Vec<(PageNo, Page)> = Vec::new();
    for _ in 0..preamble.frames {
        let frame: Frame = cursor.field()?;
        if frame.page >= preamble.end || images.last().is_some_and(|last| last.0 >= frame.page) {
            return None;
        }
        let mut image =
            if frame.follows_earlier == 0 { Page::zeroed() } else { earlier(frame.page)? };
        for _ in 0..frame.runs {
            let start = usize::from(cursor.field::<u16>()?);
            let length = usize::from(cursor.field::<u16>()?);
            image.get_mut(start..start + length)?.copy_from_slice(cursor.take(length)?);
        }
        images.push((frame.page, image));
    }
    Some(images)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn edited(mut page: Page, edits: &[(usize, u8)]) -> Page {
        edits.iter().for_each(|&(at, byte)| page[at] = byte);
        page
    }

    fn edits() -> impl Strategy<Value = Vec<(usize, u8)>> {
        prop::collection::vec((0..PAYLOAD, any::<u8>()), 0..600)
    }

    proptest! {
        #[test]
        fn frames_rebuild_their_pages(first in edits(), second in edits()) {
            let old = edited(Page::zeroed(), &first);
            let new = edited(old.clone(), &second);
            let frames = [(PageNo(5), Some(&old), &new), (PageNo(6), None, &new)];
            let record = encode(7, 1, PageNo(9), frames.into_iter());
            prop_assert!(is_intact(&record, 7) && !is_intact(&record, 8));
            let images = decode(&record, |_| Some(old.clone())).unwrap();
            prop_assert!(images.len() == 2 && images.iter().all(|(_, image)| **image == *new));
        }

        #[test]
        fn a_changed_record_is_not_intact_and_decodes_safely(page in edits(), at in 0..200usize, flip in 1..=255u8) {
            let image = edited(Page::zeroed(), &page);
            let mut record = encode(7, 1, PageNo(9), [(PageNo(5), None, &image)].into_iter());
            record[at] ^= flip;
            prop_assert!(!is_intact(&record, 7));
            prop_assert!(decode(&record, |_| None).is_none_or(|images| images.len() <= 1));
        }
    }
}
