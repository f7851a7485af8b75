//! A file's pages as they stand once a committed log is laid over them.

use std::borrow::Cow;
use std::collections::HashMap;

use super::layout::{DATA_START, LOG_SIZE, PAGE, u32_at, u64_at};
use crate::{Error, Result};

const PAGE_IMAGE: u8 = 1;
const COMMIT: u8 = 2;
/// An entry's length, kind, page offset and data length.
const ENTRY_PREFIX: usize = 17;
const ENTRY_CRC: usize = 4;

pub struct Image<'a> {
    file: &'a [u8],
    logged: HashMap<usize, &'a [u8]>,
    /// The header announces a log that never reaches its commit.
    pub log_is_torn: bool,
}

impl<'a> Image<'a> {
    pub fn new(file: &'a [u8], log_length: u64) -> Result<Self> {
        let log = file.get(PAGE..).unwrap_or_default();
        let log = &log[..log.len().min(log_length.min(LOG_SIZE as u64) as usize)];
        let mut logged = HashMap::new();
        let (mut at, mut committed) = (0, false);
        while let Some(entry) = whole_entry(&log[at..]) {
            match entry[4] {
                PAGE_IMAGE if entry.len() < ENTRY_PREFIX + PAGE + ENTRY_CRC => break,
                PAGE_IMAGE => {
                    let page = data_page(u64_at(entry, 5));
                    let Some(page) = page.filter(|_| u32_at(entry, 13) as usize == PAGE) else {
                        let place = PAGE + at;
                        return Err(Error::Damaged(format!(
                            "the log entry at byte {place} does not describe a page"
                        )));
                    };
                    logged.insert(page, &entry[ENTRY_PREFIX..][..PAGE]);
                }
                COMMIT => committed = true,
                _ => {}
            }
            at += entry.len();
        }
        if !committed {
            logged.clear();
        }
        Ok(Image { file, logged, log_is_torn: log_length > 0 && !committed })
    }

    /// An upper bound on the bytes that the pages hold.
    pub fn size(&self) -> usize {
        self.file.len() + self.logged.len() * PAGE
    }

    /// The bytes from `offset` to the end of its page, unless the file ends before that.
    pub fn rest_of_page(&self, offset: usize) -> Option<&'a [u8]> {
        let start = offset - offset % PAGE;
        let page = self.logged.get(&start).copied().or_else(|| self.file.get(start..start + PAGE));
        page.map(|page| &page[offset % PAGE..])
    }

    /// Bytes that may cross pages.
    pub fn bytes(&self, offset: usize, length: usize) -> Option<Cow<'a, [u8]>> {
        if let Some(bytes) = self.rest_of_page(offset)?.get(..length) {
            return Some(Cow::Borrowed(bytes));
        }
        let mut bytes = Vec::with_capacity(length + PAGE);
        while bytes.len() < length {
            bytes.extend(self.rest_of_page(offset + bytes.len())?);
        }
        bytes.truncate(length);
        Some(Cow::Owned(bytes))
    }
}

/// The offset, if a page past the log can begin there. Sums on the result cannot overflow.
pub fn data_page(offset: u64) -> Option<usize> {
    let offset = usize::try_from(offset).ok()?;
    ((DATA_START..usize::MAX / 2).contains(&offset) && offset % PAGE == 0).then_some(offset)
}

fn whole_entry(log: &[u8]) -> Option<&[u8]> {
    let length = u32::from_le_bytes(*log.first_chunk()?) as usize;
    let entry = log.get(..length).filter(|_| length >= ENTRY_PREFIX)?;
    let (body, crc) = entry.split_last_chunk::<ENTRY_CRC>()?;
    (crc32fast::hash(body) == u32::from_le_bytes(*crc)).then_some(entry)
}
