//! Verified pages of one region, side by side in memory, for bytes that are read at random and in
//! great numbers. Unlike the page cache it finds them by arithmetic alone, so a reader can ask the
//! processor for the next ones early. Page `n` has place `n % places`, which bounds its size.

use rustc_hash::FxHashMap;

use crate::bytes::Field;
use crate::region::slot_position;
use crate::{Arena, Changes, PAYLOAD, PageNo, Pager, Region, Result};

/// It stays this small until it has missed often, so that one search costs little memory.
const FIRST_PLACES: usize = 256;
const MISSES_TO_GROW: usize = 2_048;
/// Hits for each of its places, while at least half of what could be held is.
const HITS_TO_SETTLE: usize = 16;
const VACANT: u32 = u32::MAX;

#[inline]
fn offset_of<F: Field>(slot: u32) -> u64 {
    let (index, at) = slot_position::<F>(slot);
    u64::from(index) * PAYLOAD as u64 + at as u64
}

/// For the committed state only. Give it every [`Changes`].
pub struct Mirror {
    most_places: usize,
    bytes: Arena,
    /// Which of the region's pages each place holds. Their number is a power of two.
    indexes: Vec<u32>,
    numbers: Vec<PageNo>,
    places: FxHashMap<PageNo, u32>,
    /// For each place, the last page that was missed there and not kept.
    passed_over: Vec<u32>,
    misses: usize,
    hits: usize,
    /// For bytes that are not side by side.
    joined: Vec<u8>,
}

impl Mirror {
    /// `most_pages` must be a power of two.
    pub fn new(most_pages: usize) -> Mirror {
        assert!(most_pages.is_power_of_two());
        Mirror {
            most_places: most_pages,
            bytes: Arena::default(),
            indexes: Vec::new(),
            numbers: Vec::new(),
            places: FxHashMap::default(),
            passed_over: Vec::new(),
            misses: 0,
            hits: 0,
            joined: Vec::new(),
        }
    }

    /// Forgets what commits have changed.
    pub fn follow(&mut self, changes: &Changes) {
        let Changes::Pages(pages) = changes else { return *self = Mirror::new(self.most_places) };
        for place in pages.iter().filter_map(|page| self.places.remove(page)) {
            self.indexes[place as usize] = VACANT;
        }
    }

    /// Where these bytes are if they are held, and otherwise any others: good only for a prefetch.
    #[inline]
    pub fn guess(&self, offset: u64, length: usize) -> &[u8] {
        let start = self.place_of(offset / PAYLOAD as u64) * PAYLOAD;
        let start = start.wrapping_add((offset % PAYLOAD as u64) as usize);
        self.bytes.get(start..start.wrapping_add(length)).unwrap_or_default()
    }

    #[inline]
    fn place_of(&self, index: u64) -> usize {
        index as usize & self.indexes.len().saturating_sub(1)
    }

    /// Where a slot is, as `guess` says it.
    #[inline]
    pub fn guess_slot<F: Field>(&self, slot: u32) -> &[u8] {
        self.guess(offset_of::<F>(slot), F::SIZE)
    }

    #[inline]
    pub fn slot<F: Field>(&mut self, pager: &Pager, region: Region, slot: u32) -> Result<F> {
        self.read(pager, region, offset_of::<F>(slot), F::SIZE).map(F::decode)
    }

    /// At least one byte of the region.
    #[inline]
    pub fn read(
        &mut self,
        pager: &Pager,
        region: Region,
        offset: u64,
        length: usize,
    ) -> Result<&[u8]> {
        let (first, last) =
            (offset / PAYLOAD as u64, (offset + length as u64 - 1) / PAYLOAD as u64);
        let place = self.place_of(first);
        let held = self.indexes.get(place..=place + (last - first) as usize);
        let is_at = |(&held, index): (&u32, u64)| u64::from(held) == index;
        if held.is_some_and(|held| held.iter().zip(first..).all(is_at)) {
            self.hits += 1;
            let used = self.indexes.len().min(region.page_count() as usize);
            if self.hits > HITS_TO_SETTLE * used && 2 * self.places.len() >= used {
                self.bytes.settle(pager, used * PAYLOAD)?;
            }
            return Ok(self.guess(offset, length));
        }
        self.read_missing(pager, region, offset, length)
    }

    fn read_missing(
        &mut self,
        pager: &Pager,
        region: Region,
        mut offset: u64,
        length: usize,
    ) -> Result<&[u8]> {
        self.make_room(region)?;
        // Where most pages cannot stay, one is worth the copy only when it is missed a second time.
        let first = (offset / PAYLOAD as u64) as u32;
        let place = self.place_of(first.into());
        if region.page_count() as usize > self.most_places
            && std::mem::replace(&mut self.passed_over[place], first) != first
        {
            self.misses += 1;
            self.joined.resize(length, 0);
            return region
                .read_uncached(pager, offset, &mut self.joined)
                .map(|()| &self.joined[..]);
        }
        self.joined.clear();
        while self.joined.len() < length {
            let index = u32::try_from(offset / PAYLOAD as u64).unwrap_or(VACANT - 1);
            let place = self.place_of(index.into());
            if self.indexes[place] != index {
                self.load(pager, region.locate(pager, index)?, index)?;
            }
            let start = (offset % PAYLOAD as u64) as usize;
            let count = (PAYLOAD - start).min(length - self.joined.len());
            self.joined.extend_from_slice(&self.bytes[place * PAYLOAD + start..][..count]);
            offset += count as u64;
        }
        Ok(&self.joined)
    }

    fn load(&mut self, pager: &Pager, number: PageNo, index: u32) -> Result<()> {
        let place = self.place_of(index.into());
        if std::mem::replace(&mut self.indexes[place], VACANT) != VACANT {
            self.places.remove(&self.numbers[place]);
            self.misses += 1;
        }
        pager.stream(number, 1, |payload| {
            self.bytes[place * PAYLOAD..][..PAYLOAD].copy_from_slice(payload);
            Ok(())
        })?;
        (self.indexes[place], self.numbers[place]) = (index, number);
        self.places.insert(number, place as u32);
        Ok(())
    }

    fn make_room(&mut self, region: Region) -> Result<()> {
        let places = match self.indexes.len() {
            0 => FIRST_PLACES,
            _ if self.misses < MISSES_TO_GROW => return Ok(()),
            _ => (region.page_count() as usize).next_power_of_two(),
        };
        let places = places.min(self.most_places);
        if places > self.indexes.len() {
            *self = Mirror {
                bytes: Arena::new(places * PAYLOAD)?,
                indexes: vec![VACANT; places],
                numbers: vec![PageNo::NONE; places],
                passed_over: vec![VACANT; places],
                ..Mirror::new(self.most_places)
            };
        }
        Ok(())
    }
}
