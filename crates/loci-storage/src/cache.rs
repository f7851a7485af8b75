//! A bounded cache of verified pages, with second-chance eviction.

use rustc_hash::FxHashMap;

use crate::{Page, PageNo};

struct Entry {
    page: Page,
    used: bool,
    /// Its position in the ring.
    place: u32,
}

pub struct Cache {
    entries: FxHashMap<PageNo, Entry>,
    ring: Vec<PageNo>,
    hand: usize,
    capacity: usize,
}

impl Cache {
    pub fn new(capacity: usize) -> Cache {
        Cache {
            entries: FxHashMap::default(),
            ring: Vec::new(),
            hand: 0,
            capacity: capacity.max(1),
        }
    }

    #[inline]
    pub fn get(&mut self, number: PageNo) -> Option<Page> {
        let entry = self.entries.get_mut(&number)?;
        entry.used = true;
        Some(entry.page.clone())
    }

    pub fn insert(&mut self, number: PageNo, page: Page) {
        if let Some(entry) = self.entries.get_mut(&number) {
            entry.page = page;
            return;
        }
        let place = if self.ring.len() < self.capacity {
            self.ring.push(number);
            self.ring.len() - 1
        } else {
            let place = self.find_unused();
            self.entries.remove(&std::mem::replace(&mut self.ring[place], number));
            place
        };
        self.entries.insert(number, Entry { page, used: false, place: place as u32 });
    }

    fn find_unused(&mut self) -> usize {
        loop {
            self.hand = (self.hand + 1) % self.ring.len();
            match self.entries.get_mut(&self.ring[self.hand]) {
                Some(entry) if entry.used => entry.used = false,
                _ => return self.hand,
            }
        }
    }

    pub fn remove(&mut self, number: PageNo) {
        let Some(Entry { place, .. }) = self.entries.remove(&number) else { return };
        self.ring.swap_remove(place as usize);
        if let Some(moved) = self.ring.get(place as usize).and_then(|n| self.entries.get_mut(n)) {
            moved.place = place;
        }
    }

    pub fn clear(&mut self) {
        *self = Cache::new(self.capacity);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_within_its_capacity_and_keeps_what_is_used() {
        let mut cache = Cache::new(8);
        cache.insert(PageNo(1), Page::zeroed());
        for number in 2..200 {
            assert!(cache.get(PageNo(1)).is_some());
            cache.insert(PageNo(number), Page::zeroed());
            if number % 7 == 0 {
                cache.remove(PageNo(number - 1));
            }
            assert!(cache.entries.len() <= 8 && cache.entries.len() == cache.ring.len());
        }
    }
}
