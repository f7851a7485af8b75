//! A large run of bytes straight from the operating system, so that it goes back there when dropped.

use std::ops::{Deref, DerefMut};
use std::time::Duration;

use memmap2::MmapMut;

use crate::{Pager, Result};

const HUGE_PAGE: usize = 2 << 20;

/// Zeros that start on a cache line, and take no memory until they are touched.
#[derive(Default)]
pub struct Arena {
    map: Option<MmapMut>,
    start: usize,
    length: usize,
    is_settled: bool,
}

impl Arena {
    pub fn new(length: usize) -> Result<Arena> {
        let is_settled = length < HUGE_PAGE || !cfg!(target_os = "linux");
        Ok(Arena { map: Some(MmapMut::map_anon(length)?), start: 0, length, is_settled })
    }

    /// Moves, once, to huge pages, which spare a reader most of its page walks. Only the first `used`
    /// bytes are kept. That can take a while and makes them resident, so it is for bytes in heavy use.
    #[inline]
    pub fn settle(&mut self, pager: &Pager, used: usize) -> Result<()> {
        if self.is_settled { Ok(()) } else { self.move_to_huge_pages(pager, used.min(self.length)) }
    }

    fn move_to_huge_pages(&mut self, pager: &Pager, used: usize) -> Result<()> {
        pager.allow_time(Duration::from_secs(1))?;
        let mut map = MmapMut::map_anon(self.length.next_multiple_of(HUGE_PAGE) + HUGE_PAGE)?;
        // Only a hint, which a kernel without huge pages refuses.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        map[start..][..used].copy_from_slice(&self[..used]);
        *self = Arena { map: Some(map), start, length: self.length, is_settled: true };
        Ok(())
    }
}

impl Deref for Arena {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        &self.map.as_deref().unwrap_or_default()[self.start..][..self.length]
    }
}

impl DerefMut for Arena {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.map.as_deref_mut().unwrap_or_default()[self.start..][..self.length]
    }
}
