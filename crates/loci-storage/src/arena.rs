//! A large run of bytes straight from the operating system, so that it goes back there when dropped.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;

use crate::Result;

const HUGE_PAGE: usize = 2 << 20;

/// Zeros that start on a cache line, and take no memory until they are touched.
#[derive(Default)]
pub struct Arena {
    map: Option<MmapMut>,
    start: usize,
    length: usize,
}

impl Arena {
    pub fn new(length: usize) -> Result<Arena> {
        Ok(Arena { map: Some(MmapMut::map_anon(length)?), start: 0, length })
    }

    /// For bytes that will nearly all be used, and often. Huge pages spare a reader most of its
    /// page walks, but each is taken whole at the first touch.
    pub fn with_huge_pages(length: usize) -> Result<Arena> {
        if length < HUGE_PAGE {
            return Arena::new(length);
        }
        let map = MmapMut::map_anon(length.next_multiple_of(HUGE_PAGE) + HUGE_PAGE)?;
        // Only a hint, which a kernel without huge pages refuses.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        Ok(Arena { map: Some(map), start, length })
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
