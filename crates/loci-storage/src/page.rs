//! A page is 4,088 bytes of payload, then a checksum seeded with the page's number, so that a page
//! found in the wrong place fails too.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, LazyLock};

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::bytes::{Field, get};
use crate::{Error, Result};

pub const PAGE_SIZE: usize = 4096;
pub const PAYLOAD: usize = PAGE_SIZE - 8;

pub type Payload = [u8; PAYLOAD];

/// A page's position in the file. Page 0 is a header, so in a pointer 0 means "none".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PageNo(pub u32);

impl PageNo {
    pub const NONE: PageNo = PageNo(0);

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    pub fn offset(self) -> u64 {
        u64::from(self.0) * PAGE_SIZE as u64
    }

    /// Saturates, so that a damaged pointer ends up out of range and not back at the start.
    pub fn plus(self, pages: u32) -> PageNo {
        PageNo(self.0.saturating_add(pages))
    }
}

impl fmt::Display for PageNo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Field for PageNo {
    const SIZE: usize = 4;

    fn decode(bytes: &[u8]) -> Self {
        PageNo(u32::decode(bytes))
    }

    fn encode(&self, bytes: &mut [u8]) {
        self.0.encode(bytes);
    }
}

/// A page's payload in memory, shared until someone changes it.
#[derive(Clone)]
pub struct Page(Arc<Payload>);

impl Page {
    pub fn zeroed() -> Page {
        static ZEROS: LazyLock<Page> = LazyLock::new(|| Page(Arc::new([0; PAYLOAD])));
        ZEROS.clone()
    }

    pub(crate) fn copy_of(payload: &Payload) -> Page {
        Page(Arc::new(*payload))
    }
}

impl Deref for Page {
    type Target = Payload;

    fn deref(&self) -> &Payload {
        &self.0
    }
}

impl DerefMut for Page {
    fn deref_mut(&mut self) -> &mut Payload {
        Arc::make_mut(&mut self.0)
    }
}

/// Appends the page as it is written to disk.
pub(crate) fn seal(number: PageNo, payload: &Payload, out: &mut Vec<u8>) {
    out.extend_from_slice(payload);
    out.extend_from_slice(&checksum(number, payload).to_le_bytes());
}

/// The payload of a page read from disk; `raw` is short if the file ended.
pub(crate) fn unseal(number: PageNo, raw: &[u8]) -> Result<&Payload> {
    match raw.first_chunk::<PAYLOAD>() {
        Some(payload) if raw.len() >= PAGE_SIZE => {
            if get::<u64>(raw, PAYLOAD) == checksum(number, payload) {
                Ok(payload)
            } else {
                Err(Error::corrupted(number, "its checksum does not match"))
            }
        }
        _ => Err(cut_short(number)),
    }
}

pub(crate) fn cut_short(number: PageNo) -> Error {
    Error::corrupted(number, "the file is cut short there")
}

#[cold]
pub(crate) fn out_of_range(number: PageNo) -> Error {
    Error::corrupted(number, "something points to it, but it is not a data page")
}

fn checksum(number: PageNo, payload: &Payload) -> u64 {
    xxh3_64_with_seed(payload, u64::from(number.0))
}

impl PageNo {
    /// Gives the bytes of this page a matching checksum. Tests use it to plant damage that only the
    /// structures above can notice.
    #[cfg(feature = "simulator")]
    pub fn reseal(self, raw: &mut [u8]) {
        let sum = raw.first_chunk().map_or(0, |payload| checksum(self, payload));
        sum.encode(&mut raw[PAYLOAD..]);
    }
}
