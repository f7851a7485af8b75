//! Postings. Memories start in a short tail, which a query analyses for itself, so a single write
//! touches no postings. A long tail becomes an immutable segment. Segments cover consecutive ranges
//! of ids, and the newest are merged as they pile up, to a size that erasure can afford to rewrite.

use std::cell::RefMut;
use std::ops::Range;
use std::time::Duration;

use loci_search::postings::{self, Posting, Postings, Words};
use loci_storage::bytes::{Field, get};
use loci_storage::{Blob, Order};

use super::{Facet, IdSet};
use crate::{Error, NodeId, Reader, Result, Writer};

const TAIL_MEMORIES: u32 = 64;
const TAIL_BYTES: u32 = 16 << 10;
/// A transaction makes a segment whenever it holds this many postings.
const BATCH_POSTINGS: usize = 400_000;
/// Newer segments are merged into an older one once they are this many times its size together.
const MERGE_RATIO: usize = 3;
const LARGEST_MERGE: usize = 3 << 20;

#[derive(Default)]
pub struct KeywordBatch {
    /// The postings of the memories that this transaction added to the tail, and the first of those.
    postings: Postings,
    first: Option<u32>,
    removed: Vec<u32>,
}

/// The postings of the memories that are in no segment yet. A removed one may linger, but no query
/// asks among its id.
#[derive(Default)]
pub struct Tail {
    ids: Range<u32>,
    postings: Postings,
}

#[derive(Clone)]
pub struct Segment {
    pub ids: Range<u32>,
    pub blob: Blob,
}

fn malformed(blob: Blob) -> Error {
    Error::corrupted(blob.root(), "its postings cannot be read")
}

impl Reader {
    pub(crate) fn segments(&self) -> Result<Vec<Segment>> {
        let (mut segments, end) = (Vec::<Segment>::new(), self.meta.keywords.tail_start);
        self.meta.keywords.segments.scan(
            &self.pager,
            0..=u128::MAX,
            Order::Rising,
            |start, blob| {
                if let Some(last) = segments.last_mut() {
                    last.ids.end = start as u32;
                }
                segments
                    .push(Segment { ids: start as u32..end, blob: get(&blob.to_le_bytes(), 0) });
                Ok::<_, Error>(true)
            },
        )?;
        Ok(segments)
    }

    /// The postings of a range of memories, from their text.
    pub(crate) fn analyse_memories(&self, ids: Range<u32>) -> Result<Postings> {
        let mut postings = Postings::new();
        for id in self.members_among(Facet::MEMORIES, ids)? {
            let content = self.stored_memory(id)?.content;
            Words::of(&content, &mut self.analyzer.borrow_mut()).post(id, &mut postings);
        }
        Ok(postings)
    }

    /// Analyses only the memories that have been added since the last query.
    fn tail(&self) -> Result<RefMut<'_, Tail>> {
        let (start, mut tail) = (self.meta.keywords.tail_start, self.derived()?.tail.borrow_mut());
        if tail.ids.start != start {
            *tail = Tail { ids: start..start, postings: Postings::new() };
        }
        let newer = self.analyse_memories(tail.ids.end..self.next_node_id().0)?;
        tail.postings.extend(newer);
        tail.ids.end = self.next_node_id().0;
        Ok(tail)
    }

    /// For each term, its postings among `ids`, by rising id.
    pub(crate) fn postings(&self, terms: &[String], ids: &IdSet) -> Result<Vec<Vec<Posting>>> {
        if terms.is_empty() {
            return Ok(Vec::new());
        }
        let mut segments = self.segments()?;
        let holds_any = |range: &Range<u32>| {
            (range.start / 64..=range.end / 64).any(|word| ids.word(word) != 0)
        };
        segments
            .retain(|segment| segment.ids.end <= self.next_node_id().0 && holds_any(&segment.ids));
        let tail = self.tail()?;
        let mut bytes = Vec::new();
        let mut lists = Vec::with_capacity(terms.len());
        for hash in terms.iter().map(|term| postings::term_hash(term)) {
            let mut list = Vec::new();
            let take = |list: &mut Vec<Posting>, posting: Posting| {
                if ids.contains(posting.document) {
                    list.push(posting);
                }
            };
            for &Segment { blob, .. } in &segments {
                let range = postings::find_list(hash, |offset, out| {
                    bytes.clear();
                    blob.read(&self.pager, offset, out.len(), &mut bytes)
                        .map(|()| out.copy_from_slice(&bytes))
                })?;
                bytes.clear();
                blob.read(&self.pager, range.start, range.len(), &mut bytes)?;
                self.pager.allow_time(Duration::from_nanos(4 * bytes.len() as u64))?;
                // No posting is shorter than two bytes.
                list.reserve(bytes.len() / 2);
                postings::decode_list(&bytes, |posting| take(&mut list, posting))
                    .ok_or_else(|| malformed(blob))?;
            }
            tail.postings
                .iter()
                .filter(|entry| entry.0 == hash)
                .for_each(|entry| take(&mut list, entry.1));
            lists.push(list);
        }
        Ok(lists)
    }
}

impl Writer {
    /// Indexes the newest node, a memory whose text has so many bytes.
    pub(crate) fn index_content(&mut self, id: NodeId, words: &Words, bytes: usize) -> Result<()> {
        let (batch, keywords) = (&mut self.batch.keywords, &mut self.reader.meta.keywords);
        batch.first.get_or_insert(id.0);
        words.post(id.0, &mut batch.postings);
        keywords.tail_count = keywords.tail_count.saturating_add(1);
        keywords.tail_bytes = keywords.tail_bytes.saturating_add(bytes as u32);
        if batch.postings.len() >= BATCH_POSTINGS { self.close_tail() } else { Ok(()) }
    }

    pub(crate) fn unindex_content(&mut self, id: NodeId) {
        self.batch.keywords.removed.push(id.0);
    }

    pub(crate) fn finish_keywords(&mut self) -> Result<()> {
        let keywords = self.meta.keywords;
        if keywords.tail_count >= TAIL_MEMORIES || keywords.tail_bytes >= TAIL_BYTES {
            self.close_tail()?;
        }
        let mut removed = std::mem::take(&mut self.batch.keywords.removed);
        if removed.is_empty() {
            return Ok(());
        }
        removed.sort_unstable();
        for segment in self.segments()? {
            let first = removed.partition_point(|&id| id < segment.ids.start);
            if removed.get(first).is_some_and(|id| segment.ids.contains(id)) {
                let mut postings = self.take_segments(std::slice::from_ref(&segment))?;
                postings.retain(|(_, posting)| removed.binary_search(&posting.document).is_err());
                self.put_segment(segment.ids.start, postings)?;
            }
        }
        Ok(())
    }

    /// Makes a segment of the tail. Memories removed in this transaction leave it at the commit.
    fn close_tail(&mut self) -> Result<()> {
        let (start, end) = (self.meta.keywords.tail_start, self.next_node_id().0);
        let older_end = self.batch.keywords.first.take().unwrap_or(end);
        let mut postings = std::mem::take(&mut self.batch.keywords.postings);
        postings.splice(..0, self.analyse_memories(start..older_end)?);
        let keywords = &mut self.reader.meta.keywords;
        (keywords.tail_start, keywords.tail_count, keywords.tail_bytes) = (end, 0, 0);
        self.put_segment(start, postings)?;

        let segments = self.segments()?;
        let (mut newer, mut merge_from) = (0, None);
        for (index, segment) in segments.iter().enumerate().rev() {
            if newer + segment.blob.len() <= LARGEST_MERGE
                && newer >= MERGE_RATIO * segment.blob.len()
            {
                merge_from = Some(index);
            }
            newer += segment.blob.len();
        }
        let Some(first) = merge_from else { return Ok(()) };
        let merged = self.take_segments(&segments[first..])?;
        self.put_segment(segments[first].ids.start, merged)
    }

    /// Frees segments, and returns what they held.
    fn take_segments(&mut self, segments: &[Segment]) -> Result<Postings> {
        let Reader { pager, meta, .. } = &mut self.reader;
        let mut postings = Postings::new();
        for Segment { ids, blob } in segments {
            postings::decode(&blob.read_all(pager)?, &mut postings)
                .ok_or_else(|| malformed(*blob))?;
            blob.free(pager)?;
            meta.keywords.segments.update(pager, ids.start.into(), |_| None)?;
        }
        Ok(postings)
    }

    fn put_segment(&mut self, start: u32, postings: Postings) -> Result<()> {
        let Reader { pager, meta, .. } = &mut self.reader;
        if !postings.is_empty() {
            let mut packed = [0; Blob::SIZE];
            Blob::create(pager, &postings::encode(postings))?.encode(&mut packed);
            meta.keywords
                .segments
                .update(pager, start.into(), |_| Some(u64::from_le_bytes(packed)))?;
        }
        Ok(())
    }
}
