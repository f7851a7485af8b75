//! Records of any length. Small ones share slotted pages; a large one keeps its whole pages in a
//! blob and its remainder in a slot. Removing a record closes the gap and zeroes what it frees.
//!
//! A page is its slot count and the offset of its lowest record, then an offset and a length for
//! each slot, and records from the end downward. A vacant slot has length 0.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::bytes::{Field, all_zero, get, put};
use crate::{Blob, Census, Error, Order, PAYLOAD, PageNo, Pager, Payload, Result, Tree, layout};

const SLOT: usize = 4;
/// The most that a slot holds besides its tag and a blob.
const LARGEST_INLINE: usize = PAYLOAD - 2 * SLOT - 1 - Blob::SIZE;
/// A page with this much room is offered to later records.
const ROOMY: usize = 1024;
const INLINE: u8 = 0;
const OVERFLOWING: u8 = 1;

layout! {
    /// The default refers to no record.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct RecordRef {
        pub page: PageNo,
        slot: u16,
    }
}

impl RecordRef {
    pub fn is_none(self) -> bool {
        self.page.is_none()
    }
}

fn slot_at(slot: usize) -> usize {
    SLOT * (1 + slot)
}

/// A page's slot count and the offset of its lowest record.
fn shape(number: PageNo, page: &Payload) -> Result<(usize, usize)> {
    let (slots, low) = (usize::from(get::<u16>(page, 0)), usize::from(get::<u16>(page, 2)));
    if slot_at(slots) <= low && low <= PAYLOAD {
        Ok((slots, low))
    } else {
        Err(Error::corrupted(number, "it is not a page of records"))
    }
}

fn room(number: PageNo, page: &Payload) -> Result<usize> {
    shape(number, page).map(|(slots, low)| low - slot_at(slots))
}

fn span(page: &Payload, slot: usize) -> Range<usize> {
    let start = usize::from(get::<u16>(page, slot_at(slot)));
    start..start + usize::from(get::<u16>(page, slot_at(slot) + 2))
}

/// A record's place in its page, its blob, and the place of the bytes that follow the blob's.
fn parts(record: RecordRef, page: &Payload) -> Result<(Range<usize>, Blob, Range<usize>)> {
    let (slots, low) = shape(record.page, page)?;
    let whole = (usize::from(record.slot) < slots)
        .then(|| span(page, record.slot.into()))
        .filter(|whole| low <= whole.start && whole.end <= PAYLOAD)
        .unwrap_or_default();
    match page[whole.clone()] {
        [INLINE, ..] => Ok((whole.clone(), Blob::default(), whole.start + 1..whole.end)),
        [OVERFLOWING, ref rest @ ..] if rest.len() >= Blob::SIZE => {
            Ok((whole.clone(), Blob::decode(rest), whole.start + 1 + Blob::SIZE..whole.end))
        }
        _ => Err(Error::corrupted(record.page, format!("it has no record {}", record.slot))),
    }
}

fn roomy_key(room: usize, page: PageNo) -> u128 {
    (room as u128) << 32 | u128::from(page.0)
}

layout! {
    /// The default is the empty heap.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Heap {
        /// The page that is being filled.
        current: PageNo,
        /// The other roomy pages, by how much room they have.
        roomy: Tree,
    }
}

impl Heap {
    #[inline]
    pub fn read<T>(pager: &Pager, record: RecordRef, decode: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let page = pager.page(record.page)?;
        let (_, blob, inline) = parts(record, &page)?;
        if blob.is_empty() {
            return Ok(decode(&page[inline]));
        }
        let mut bytes = blob.read_all(pager)?;
        bytes.extend_from_slice(&page[inline]);
        Ok(decode(&bytes))
    }

    pub fn insert(&mut self, pager: &mut Pager, bytes: &[u8]) -> Result<RecordRef> {
        let remainder = bytes.len() % PAYLOAD;
        let kept = if remainder <= LARGEST_INLINE { remainder } else { 0 };
        let (overflow, inline) = bytes.split_at(bytes.len() - kept);
        let blob = Blob::create(pager, overflow)?;
        let length = 1 + if blob.is_empty() { 0 } else { Blob::SIZE } + inline.len();
        self.make_room(pager, length + SLOT)?;

        let page = pager.edit(self.current)?;
        let (slots, low) = shape(self.current, page)?;
        let slot = (0..slots).find(|&slot| span(page, slot).is_empty()).unwrap_or(slots);
        let start = low - length;
        page[start] = if blob.is_empty() { INLINE } else { OVERFLOWING };
        if !blob.is_empty() {
            put(page, start + 1, blob);
        }
        page[low - inline.len()..low].copy_from_slice(inline);
        put(page, slot_at(slot), start as u16);
        put(page, slot_at(slot) + 2, length as u16);
        put(page, 0, slots.max(slot + 1) as u16);
        put(page, 2, start as u16);
        Ok(RecordRef { page: self.current, slot: slot as u16 })
    }

    /// Leaves `current` at a page with this much room.
    fn make_room(&mut self, pager: &mut Pager, needed: usize) -> Result<()> {
        if !self.current.is_none() {
            let room = room(self.current, &*pager.page(self.current)?)?;
            if room >= needed {
                return Ok(());
            }
            self.offer(pager, self.current, room, true)?;
        }
        let mut best = None;
        self.roomy.scan(
            pager,
            roomy_key(needed, PageNo::NONE)..=u128::MAX,
            Order::Rising,
            |key, _| {
                best = Some(key);
                Ok::<_, Error>(false)
            },
        )?;
        if let Some(key) = best {
            self.roomy.update(pager, key, |_| None)?;
            self.current = PageNo(key as u32);
            if room(self.current, &*pager.page(self.current)?)? < needed {
                return Err(Error::corrupted(self.current, "it has less room than is recorded"));
            }
        } else {
            self.current = pager.allocate()?;
            put(pager.edit(self.current)?, 2, PAYLOAD as u16);
        }
        Ok(())
    }

    /// Lists or unlists a page among the roomy ones, if it has that much room.
    fn offer(&mut self, pager: &mut Pager, page: PageNo, room: usize, listed: bool) -> Result<()> {
        match room >= ROOMY {
            true => self.roomy.update(pager, roomy_key(room, page), |_| listed.then_some(0)),
            false => Ok(()),
        }
    }

    pub fn remove(&mut self, pager: &mut Pager, record: RecordRef) -> Result<()> {
        let page = pager.edit(record.page)?;
        let (whole, blob, _) = parts(record, page)?;
        let (mut slots, low) = shape(record.page, page)?;
        let old_room = low - slot_at(slots);
        page.copy_within(low..whole.start, low + whole.len());
        page[low..low + whole.len()].fill(0);
        put(page, slot_at(record.slot.into()), 0u32);
        for slot in 0..slots {
            let other = span(page, slot);
            if !other.is_empty() && other.start < whole.start {
                put(page, slot_at(slot), (other.start + whole.len()) as u16);
            }
        }
        while slots > 0 && span(page, slots - 1).is_empty() {
            slots -= 1;
        }
        put(page, 0, slots as u16);
        put(page, 2, (low + whole.len()) as u16);
        blob.free(pager)?;

        if record.page != self.current {
            self.offer(pager, record.page, old_room, false)?;
            if slots > 0 {
                self.offer(pager, record.page, low + whole.len() - slot_at(slots), true)?;
            }
        } else if slots == 0 {
            self.current = PageNo::NONE;
        }
        if slots == 0 { pager.free(record.page) } else { Ok(()) }
    }

    /// The records in a page. An error unless it is a page of records, with nothing between them.
    pub fn records_in(number: PageNo, page: &Payload) -> Result<Vec<RecordRef>> {
        let (slots, low) = shape(number, page)?;
        let used = (0..slots).filter(|&slot| !span(page, slot).is_empty());
        let mut spans: Vec<_> = used.clone().map(|slot| span(page, slot)).collect();
        spans.sort_unstable_by_key(|span| span.start);
        let tiled = spans.iter().try_fold(low, |at, span| (span.start == at).then_some(span.end));
        if tiled != Some(PAYLOAD) || !all_zero(&page[slot_at(slots)..low]) {
            return Err(Error::corrupted(number, "it holds bytes that belong to no record"));
        }
        Ok(used.map(|slot| RecordRef { page: number, slot: slot as u16 }).collect())
    }

    /// Checks that the heap holds exactly these records, and nothing between them.
    pub fn audit(&self, pager: &Pager, census: &mut Census, records: &[RecordRef]) -> Result<()> {
        let mut pages: BTreeMap<PageNo, Vec<RecordRef>> = BTreeMap::new();
        records.iter().for_each(|&record| pages.entry(record.page).or_default().push(record));
        let mut roomy = Vec::new();
        for (&number, records) in &pages {
            census.claim(number)?;
            let page = pager.page(number)?;
            for &record in records {
                parts(record, &page)?.1.audit(pager, census)?;
            }
            let mut slots: Vec<_> = records.iter().map(|record| record.slot).collect();
            slots.sort_unstable();
            if !Self::records_in(number, &page)?.iter().map(|record| record.slot).eq(slots) {
                return Err(Error::corrupted(number, "it holds a record that has no single owner"));
            }
            let room = room(number, &page)?;
            if number != self.current && room >= ROOMY {
                roomy.push(roomy_key(room, number));
            }
        }
        roomy.sort_unstable();
        let mut listed = Vec::new();
        self.roomy.audit(pager, census)?;
        self.roomy.scan(pager, 0..=u128::MAX, Order::Rising, |key, _| {
            listed.push(key);
            Ok::<_, Error>(true)
        })?;
        if listed != roomy || !(self.current.is_none() || pages.contains_key(&self.current)) {
            return Err(Error::corrupted(
                self.roomy.root(),
                "the list of pages with room is wrong",
            ));
        }
        Ok(())
    }
}
