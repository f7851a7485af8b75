//! A segment of the keyword index, as bytes. It holds hashes of terms, never the terms.
//!
//! A count of terms (4 bytes); for each, by rising hash, the hash (8) and where its list ends (4);
//! then the lists. A posting is varints: twice the gap from the last document, plus 1 if the term
//! occurs more than once; that count, if so; and the document's length.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::analysis::Analyzer;
use crate::varint;

const ENTRY: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Posting {
    pub document: u32,
    /// How often the document holds the term.
    pub count: u32,
    /// The document's length in words, repeated here so that scoring reads nothing else.
    pub length: u32,
}

/// Postings with their terms' hashes. Each term's must come by rising document.
pub type Postings = Vec<(u64, Posting)>;

pub fn term_hash(term: &str) -> u64 {
    xxh3_64(term.as_bytes())
}

/// A text as the index sees it.
#[derive(Clone, Debug, Default)]
pub struct Words {
    /// Its terms' hashes, rising, with repeats.
    hashes: Vec<u64>,
    /// In words.
    pub length: u32,
}

impl Words {
    pub fn of(text: &str, analyzer: &mut Analyzer) -> Words {
        let mut hashes = Vec::with_capacity(text.len() / 4);
        let length = analyzer.analyze(text, |term| hashes.push(term_hash(term)));
        hashes.sort_unstable();
        Words { hashes, length }
    }

    /// Appends the postings of a document with this text.
    pub fn post(&self, document: u32, out: &mut Postings) {
        let posting = |count: usize| Posting { document, count: count as u32, length: self.length };
        out.extend(self.hashes.chunk_by(|a, b| a == b).map(|same| (same[0], posting(same.len()))));
    }
}

pub fn encode(mut postings: Postings) -> Vec<u8> {
    // By the hash alone, a common term's postings are set aside at once, and they are already in order.
    postings.sort_by_key(|&(hash, _)| hash);
    let terms = || postings.chunk_by(|a, b| a.0 == b.0);
    let count = terms().count();
    let mut segment = Vec::with_capacity(4 + count * ENTRY + 4 * postings.len());
    segment.extend((count as u32).to_le_bytes());
    segment.resize(4 + count * ENTRY, 0);
    for (index, list) in terms().enumerate() {
        let mut last = 0;
        for (_, posting) in list {
            varint::push(
                &mut segment,
                u64::from(posting.document - last) << 1 | u64::from(posting.count > 1),
            );
            if posting.count > 1 {
                varint::push(&mut segment, posting.count.into());
            }
            varint::push(&mut segment, posting.length.into());
            last = posting.document;
        }
        let end = segment.len() as u32;
        segment[4 + index * ENTRY..][..8].copy_from_slice(&list[0].0.to_le_bytes());
        segment[4 + index * ENTRY + 8..][..4].copy_from_slice(&end.to_le_bytes());
    }
    segment
}

/// Visits one term's list. `None` if it is malformed.
#[inline]
pub fn decode_list(mut list: &[u8], mut visit: impl FnMut(Posting)) -> Option<()> {
    let mut document = 0u32;
    while !list.is_empty() {
        let gap = varint::take(&mut list)?;
        document = document.checked_add(u32::try_from(gap >> 1).ok().filter(|&gap| gap > 0)?)?;
        let count = if gap & 1 == 1 { varint::take(&mut list)? } else { 1 };
        visit(Posting { document, count: count as u32, length: varint::take(&mut list)? as u32 });
    }
    Some(())
}

fn parse_entry(entry: [u8; ENTRY]) -> (u64, usize) {
    let [hash @ .., a, b, c, d] = entry;
    (u64::from_le_bytes(hash), u32::from_le_bytes([a, b, c, d]) as usize)
}

/// Appends all of a segment's postings. `None` if it is malformed.
pub fn decode(segment: &[u8], out: &mut Postings) -> Option<()> {
    let (count, rest) = segment.split_first_chunk()?;
    let entries = rest.as_chunks::<ENTRY>().0.get(..u32::from_le_bytes(*count) as usize)?;
    let mut start = 4 + entries.len() * ENTRY;
    for &entry in entries {
        let (hash, end) = parse_entry(entry);
        decode_list(segment.get(start..end)?, |posting| out.push((hash, posting)))?;
        start = end;
    }
    Some(())
}

/// Where a term's list lies in a segment, which is read through `read(offset, buffer)`. The range is
/// empty if the term is absent.
pub fn find_list<E>(
    hash: u64,
    mut read: impl FnMut(usize, &mut [u8]) -> Result<(), E>,
) -> Result<Range<usize>, E> {
    let mut count = [0; 4];
    read(0, &mut count)?;
    let count = u32::from_le_bytes(count) as usize;
    let mut entry = |index: usize| {
        let mut bytes = [0; ENTRY];
        read(4 + index * ENTRY, &mut bytes).map(|()| parse_entry(bytes))
    };
    // Hashes are spread evenly, so their values say where to look: a few reads, in a page or two.
    let (mut low, mut high, mut low_hash, mut high_hash) = (0, count, 0, u64::MAX);
    for attempt in 0.. {
        if low >= high || !(low_hash..=high_hash).contains(&hash) {
            break;
        }
        let share = (hash - low_hash) as f64 / ((high_hash - low_hash) as f64 + 1.0);
        let share = if attempt < 8 { share } else { 0.5 };
        let at = (low + ((high - low) as f64 * share) as usize).min(high - 1);
        let (found, end) = entry(at)?;
        match found.cmp(&hash) {
            std::cmp::Ordering::Less => (low, low_hash) = (at + 1, found),
            std::cmp::Ordering::Greater => (high, high_hash) = (at, found),
            std::cmp::Ordering::Equal if at == 0 => return Ok(4 + count * ENTRY..end),
            std::cmp::Ordering::Equal => return Ok(entry(at - 1)?.1..end),
        }
    }
    Ok(0..0)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    fn list_of(segment: &[u8], hash: u64) -> Option<Vec<Posting>> {
        let read = |at: usize, out: &mut [u8]| {
            segment.get(at..at + out.len()).map(|bytes| out.copy_from_slice(bytes)).ok_or(())
        };
        let mut list = Vec::new();
        decode_list(segment.get(find_list(hash, read).ok()?)?, |posting| list.push(posting))?;
        Some(list)
    }

    proptest! {
        #[test]
        fn segments_round_trip(rows in prop::collection::btree_map((0..300u32, 1..u32::MAX), (1..4u32, any::<u32>()), 0..400)) {
            let hash = |term: u32| term_hash(&term.to_string());
            let mut lists: BTreeMap<u64, Vec<Posting>> = (0..300).map(|term| (hash(term), vec![])).collect();
            for ((term, document), (count, length)) in rows {
                lists.get_mut(&hash(term)).unwrap().push(Posting { document, count, length });
            }
            let all: Postings = lists.iter().flat_map(|(&hash, list)| list.iter().map(move |&p| (hash, p))).collect();
            let (segment, mut decoded) = (encode(all.clone()), Vec::new());
            decode(&segment, &mut decoded).unwrap();
            prop_assert_eq!(decoded, all);
            for (hash, list) in lists {
                prop_assert_eq!(list_of(&segment, hash), Some(list));
            }
        }

        #[test]
        fn any_bytes_give_rising_documents_or_nothing(count in 0..4u8, rest in prop::collection::vec(0..60u8, 0..90)) {
            let segment = [&[count, 0, 0, 0], &rest[..]].concat();
            let _ = decode(&segment, &mut Vec::new());
            let hash = rest.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
            prop_assert!(list_of(&segment, hash).is_none_or(|list| list.is_sorted_by_key(|p| p.document)));
        }
    }
}
