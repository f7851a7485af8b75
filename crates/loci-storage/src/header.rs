//! The header: two copies, in pages 0 and 1, of which the valid one with the higher generation counts.

use crate::bytes::{Cursor, Field, all_zero, get, push};
use crate::page::{cut_short, unseal};
use crate::{Error, PAGE_SIZE, PAYLOAD, Page, PageNo, Result, layout};

pub const FORMAT_VERSION: u32 = 1;
pub const FIRST_LOG_PAGE: PageNo = PageNo(2);
const MAGIC: [u8; 12] = *b"\x89LociDB\r\n\x1a\n\0";
const LARGEST_LOG: u32 = 1 << 14;

layout! {
    /// Pages that a commit wrote past the end of the file, waiting to be copied to their places.
    #[derive(Clone, Copy, Default, PartialEq)]
    pub struct JournalRef {
        pub start: PageNo,
        pub pages: u32,
        /// 1 if the commit erased something, so that the log must be wiped too.
        pub scrub: u32,
    }
}

layout! {
    #[derive(Clone, Copy, PartialEq)]
    pub struct Fields {
        magic: [u8; 12],
        version: u32,
        pub log_pages: u32,
        /// Where the file ended when the log was empty.
        pub end: PageNo,
        pub generation: u64,
        /// Random for each generation; seeds the log's checksums.
        pub salt: u64,
        pub journal: JournalRef,
    }
}

/// The pages that were overwritten in going from the generation with this salt to the next.
#[derive(Clone, PartialEq)]
struct Step {
    salt: u64,
    pages: Vec<PageNo>,
}

#[derive(Clone, PartialEq)]
pub struct Header {
    pub fields: Fields,
    /// Newest first, as many as fit. It lets other handles keep most of their caches.
    history: Vec<Step>,
}

/// What pages 0 and 1 hold.
pub struct Found {
    pub header: Header,
    /// The copy that it came from.
    pub copy: u32,
    /// The second copy is written only after the first is durable, so agreement proves that it is.
    pub copies_agree: bool,
}

impl Header {
    pub fn new(log_pages: u32, salt: u64) -> Header {
        let fields = Fields {
            magic: MAGIC,
            version: FORMAT_VERSION,
            log_pages,
            end: FIRST_LOG_PAGE.plus(log_pages),
            generation: 0,
            salt,
            journal: JournalRef::default(),
        };
        Header { fields, history: Vec::new() }
    }

    pub fn first_data_page(&self) -> PageNo {
        FIRST_LOG_PAGE.plus(self.fields.log_pages)
    }

    pub fn has_journal(&self) -> bool {
        !self.fields.journal.start.is_none()
    }

    /// The next generation. `overwritten` is `None` if any page may have changed.
    pub fn next(&self, salt: u64, end: PageNo, overwritten: Option<Vec<PageNo>>) -> Header {
        let mut room = PAYLOAD - Fields::SIZE - 4;
        let latest = overwritten.map(|pages| Step { salt: self.fields.salt, pages });
        let history = std::iter::once(latest)
            .chain(self.history.iter().cloned().map(Some))
            .map_while(|step| {
                room = room.checked_sub(12 + 4 * step.as_ref()?.pages.len())?;
                step
            })
            .collect();
        let generation = self.fields.generation.saturating_add(1);
        let journal = JournalRef::default();
        Header { fields: Fields { generation, salt, end, journal, ..self.fields }, history }
    }

    /// The pages overwritten since the generation with this salt, if the history goes back to it.
    pub fn overwritten_since(&self, salt: u64) -> Option<impl Iterator<Item = PageNo>> {
        let steps = if salt == self.fields.salt {
            0
        } else {
            1 + self.history.iter().position(|step| step.salt == salt)?
        };
        Some(self.history[..steps].iter().flat_map(|step| step.pages.iter().copied()))
    }

    pub fn encode(&self) -> Page {
        let mut bytes = Vec::new();
        push(&mut bytes, self.fields);
        push(&mut bytes, self.history.len() as u32);
        for step in &self.history {
            push(&mut bytes, step.salt);
            push(&mut bytes, step.pages.len() as u32);
            step.pages.iter().for_each(|&page| push(&mut bytes, page));
        }
        let mut page = Page::zeroed();
        page[..bytes.len()].copy_from_slice(&bytes);
        page
    }

    fn decode(payload: &[u8]) -> Option<Header> {
        let mut cursor = Cursor(payload);
        let fields: Fields = cursor.field()?;
        let mut history = Vec::new();
        for _ in 0..cursor.field::<u32>()? {
            let salt = cursor.field()?;
            let pages =
                (0..cursor.field::<u32>()?).map(|_| cursor.field()).collect::<Option<_>>()?;
            history.push(Step { salt, pages });
        }
        let header = Header { fields, history };
        let sound = fields.magic == MAGIC
            && fields.version == FORMAT_VERSION
            && (1..=LARGEST_LOG).contains(&fields.log_pages)
            && fields.end >= header.first_data_page()
            && (!header.has_journal() || fields.journal.start >= fields.end);
        sound.then_some(header)
    }
}

/// Reads the start of a file. `None` means that neither copy shows any sign of being ours.
pub fn find(start: &[u8]) -> Result<Option<Found>> {
    let raw = [start, start.get(PAGE_SIZE..).unwrap_or_default()];
    let intact = [0, 1].map(|copy| unseal(PageNo(copy as u32), raw[copy]).ok());
    let versions = raw.map(|raw| {
        (raw.starts_with(&MAGIC) && raw.len() >= 16).then(|| get::<u32>(raw, MAGIC.len()))
    });
    for copy in 0..2 {
        // A later format may checksum otherwise, so two copies that say the same are believed too.
        let believed = intact[copy].is_some() || versions[0] == versions[1];
        if let Some(version) = versions[copy].filter(|&v| believed && v > FORMAT_VERSION) {
            return Err(Error::UnsupportedVersion(version));
        }
    }
    let copies = intact.map(|payload| Header::decode(payload?));
    let copies_agree = copies[0] == copies[1];
    let newest = (0..)
        .zip(copies)
        .filter_map(|(copy, header)| Some(Found { header: header?, copy, copies_agree }))
        .max_by_key(|found| found.header.fields.generation);
    let is_cut_magic = !start.is_empty() && MAGIC.starts_with(start);
    match newest {
        None if start.len() < PAGE_SIZE && (is_cut_magic || start.starts_with(&MAGIC)) => {
            Err(cut_short(PageNo(0)))
        }
        None if versions[1].is_some() || (versions[0].is_some() && !is_half_made(start)) => {
            Err(Error::corrupted(PageNo(0), "neither copy of the header can be read"))
        }
        found => Ok(found),
    }
}

/// A creation that was cut short has not touched the second copy.
fn is_half_made(start: &[u8]) -> bool {
    start.len() == 2 * PAGE_SIZE && all_zero(&start[PAGE_SIZE..])
}

/// Says what a file that is not ours seems to be.
pub fn describe_foreign(start: &[u8]) -> &'static str {
    if start.starts_with(b"SQLite format 3\0") {
        "this is an SQLite file. If the Python package locidb wrote it, bring its memories over with `loci import FILE --db NEW.loci`"
    } else if start.starts_with(b"LIEL\0") {
        "this is a liel file. Convert it with `loci convert FILE NEW.loci`"
    } else {
        "this is not a LociDB file, and was left as it is. Choose another path"
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::page::seal;

    fn both_copies(payload: &Page) -> Vec<u8> {
        let mut start = Vec::new();
        (0..2).for_each(|copy| seal(PageNo(copy), payload, &mut start));
        start
    }

    #[test]
    fn a_newer_format_is_refused() {
        let mut header = Header::new(8, 1);
        header.fields.version = 2;
        assert!(matches!(find(&both_copies(&header.encode())), Err(Error::UnsupportedVersion(2))));
    }

    proptest! {
        #[test]
        fn history_round_trips_and_is_whole_or_absent(sizes in prop::collection::vec(0u32..1200, 1..12)) {
            let mut header = Header::new(8, 0);
            for (salt, &size) in (1..).zip(&sizes) {
                header = header.next(salt, PageNo(99), Some((0..size).map(PageNo).collect()));
            }
            prop_assert!(find(&both_copies(&header.encode())).unwrap().unwrap().header == header);
            for salt in 0..sizes.len() {
                if let Some(pages) = header.overwritten_since(salt as u64) {
                    prop_assert_eq!(pages.count() as u32, sizes[salt..].iter().sum::<u32>());
                }
            }
        }

        #[test]
        fn any_bytes_give_a_sound_header_or_none(noise in prop::collection::vec(any::<u8>(), 0..200)) {
            let mut payload = Header::new(8, 1).encode();
            payload[16..16 + noise.len()].copy_from_slice(&noise);
            if let Ok(Some(found)) = find(&both_copies(&payload)) {
                prop_assert!(found.header.fields.end >= found.header.first_data_page());
            }
        }
    }
}
