//! The integrity checker. It reads every page from the disk, recomputes every index from the
//! records, and accounts for every page and every record in the heap.

use std::collections::BTreeMap;

use loci_search::postings;
use loci_storage::{Census, Order, RecordRef};

use crate::index::Facet;
use crate::layout::{Access, Body, EdgeSlot, NodeSlot, Row, State};
use crate::{Database, Direction, EdgeId, Error, NodeId, Reader, Result, Uid};

const MOST_PROBLEMS: usize = 100;

impl Database {
    /// Returns what is wrong, in words; nothing if the file is sound.
    pub fn check(&mut self) -> Result<Vec<String>> {
        self.refuse_in_transaction("check")?;
        self.writer.reader.pager.drop_cache();
        let mut problems = Problems::default();
        let opened = self.read(|reader| reader.audit(&mut problems));
        problems.note(opened)?;
        Ok(problems.0)
    }
}

#[derive(Default)]
struct Problems(Vec<String>);

impl Problems {
    /// Records damage, and passes any other failure on.
    fn note(&mut self, result: Result<()>) -> Result<()> {
        match result {
            Err(Error::Storage(loci_storage::Error::Corrupted { page, what })) => {
                self.0.extend(
                    (self.0.len() < MOST_PROBLEMS)
                        .then(|| format!("page {page} is damaged: {what}")),
                );
                Ok(())
            }
            result => result,
        }
    }
}

/// What the records say that everything else should be.
#[derive(Default)]
struct Expected {
    sets: BTreeMap<u128, u64>,
    records: Vec<RecordRef>,
    vector_owners: Vec<u32>,
    uids: usize,
    nodes: u32,
    edges: u32,
    /// The total length of all edge lists.
    listed: u64,
    live_words: u64,
}

impl Expected {
    fn add(&mut self, facet: Facet, id: u32) {
        *self.sets.entry(facet.0 | u128::from(id / 64)).or_default() |= 1 << (id % 64);
    }
}

impl Reader {
    fn audit(&self, problems: &mut Problems) -> Result<()> {
        self.damaged_pages(|error| problems.note(Err(error)))?;
        // Each stage would only echo the damage that the one before it found.
        if !problems.0.is_empty() {
            return Ok(());
        }
        let mut expected = Expected {
            vector_owners: vec![0; self.meta.vectors.slots as usize],
            ..Expected::default()
        };
        for id in (1..=self.meta.node_slots).map(NodeId) {
            problems.note(self.audit_node(id, &mut expected))?;
        }
        for id in (1..=self.meta.edge_slots).map(EdgeId) {
            problems.note(self.audit_edge(id, &mut expected))?;
        }
        if problems.0.is_empty() {
            problems.note(self.audit_vectors(&expected.vector_owners))?;
            problems.note(self.audit_postings())?;
            problems.note(self.audit_indexes(&mut expected))?;
            problems.note(self.audit_space(expected.records))?;
        }
        Ok(())
    }

    /// Reports each data page that fails its checksum.
    fn damaged_pages(&self, mut report: impl FnMut(Error) -> Result<()>) -> Result<()> {
        let (mut next, end) = (self.pager.first_data_page(), self.pager.end());
        while next < end {
            let streamed = self.pager.stream(next, end.0 - next.0, |_| {
                next = next.plus(1);
                Ok(())
            });
            streamed.or_else(|error| report(error.into()))?;
            next = next.plus(1);
        }
        Ok(())
    }

    fn audit_node(&self, id: NodeId, expected: &mut Expected) -> Result<()> {
        let slot = self.node_slot(id)?;
        let require =
            |holds: bool, what: &str| if holds { Ok(()) } else { Err(self.damaged_node(id, what)) };
        expected.records.extend(Some(slot.body).filter(|body| !body.is_none()));
        if slot.state != State::Vacant {
            expected.uids += 1;
            require(
                self.find_uid(Uid(slot.uid))?.is_some_and(|found| found.0 == id),
                "is not in the uid index",
            )?;
        }
        let (mut row, mut access) = (Row::default(), Access::default());
        match slot.state {
            State::Vacant => {
                require(slot == NodeSlot::default(), "is vacant, but holds something")?
            }
            State::Removed => {
                let bare = NodeSlot {
                    state: slot.state,
                    uid: slot.uid,
                    body: slot.body,
                    ..NodeSlot::default()
                };
                require(slot == bare, "is a tombstone, but holds something")?;
                self.tombstone_key(&slot)?
                    .into_iter()
                    .for_each(|hash| expected.add(Facet::erased_key(hash), id.0));
            }
            _ => {
                let body = self.body(id, &slot)?;
                expected.nodes += 1;
                self.facets_of(&body, &slot)
                    .into_iter()
                    .for_each(|facet| expected.add(facet, id.0));
                expected.listed += self.audit_lists(id, slot)?;
                let mut length = 0;
                if let Body::Memory(memory) = &body {
                    length = self.analyzer.borrow_mut().analyze(&memory.content, |_| {});
                    access = self.stored_access(id.0)?;
                    require(
                        self.require_free_key(memory, Some(id)).is_ok(),
                        "shares its key with a live memory",
                    )?;
                }
                row = self.row_of(&body, length).unwrap_or_default();
                for vector in self.vector_slots(&slot) {
                    let other =
                        std::mem::replace(&mut expected.vector_owners[vector? as usize], id.0);
                    require(
                        other == 0 && slot.state == State::Memory,
                        "has a vector that is not its own",
                    )?;
                }
            }
        }
        expected.live_words += row.live_words();
        let has_row = u64::from(id.0) <= self.meta.rows.slot_count::<Row>();
        let stored_row = if has_row { self.row(id.0)? } else { Row::default() };
        require(
            stored_row == row && self.stored_access(id.0)? == access,
            "disagrees with its columns",
        )
    }

    /// Walks a node's two lists, and returns their total length.
    fn audit_lists(&self, id: NodeId, mut slot: NodeSlot) -> Result<u64> {
        let mut total = 0;
        for direction in Direction::BOTH {
            let (mut newer, mut length) = (0, 0);
            for adjacent in self.adjacent(id, direction)? {
                let edge = adjacent?.edge;
                if self.edge_slot(edge)?.end(direction).newer != newer {
                    return Err(self.damaged_edge(edge, "does not link back along its list"));
                }
                (newer, length) = (edge.0, length + 1);
            }
            if length != slot.list(direction).length {
                return Err(
                    self.damaged_node(id, "has a degree that is not the length of its list")
                );
            }
            total += u64::from(length);
        }
        Ok(total)
    }

    fn audit_edge(&self, id: EdgeId, expected: &mut Expected) -> Result<()> {
        let slot = self.edge_slot(id)?;
        self.save_edge(id, &slot)?;
        if slot.state == State::Live {
            expected.edges += 1;
            expected.records.extend(Some(slot.body).filter(|body| !body.is_none()));
        } else if slot != (EdgeSlot { state: slot.state, uid: slot.uid, ..Default::default() }) {
            return Err(self.damaged_edge(id, "is gone, but holds something"));
        }
        Ok(())
    }

    fn audit_postings(&self) -> Result<()> {
        let (segments, keywords) = (self.segments()?, self.meta.keywords);
        let first = segments.first().map_or(keywords.tail_start, |segment| segment.ids.start);
        if !self.analyse_memories(0..first)?.is_empty()
            || keywords.tail_start > self.next_node_id().0
        {
            return Err(Error::corrupted(
                self.pager.first_data_page(),
                "some memories' words are not indexed",
            ));
        }
        for segment in segments {
            if segment.blob.read_all(&self.pager)?
                != postings::encode(self.analyse_memories(segment.ids)?)
            {
                return Err(Error::corrupted(
                    segment.blob.root(),
                    "its postings are not those of its memories",
                ));
            }
        }
        Ok(())
    }

    fn audit_indexes(&self, expected: &mut Expected) -> Result<()> {
        let meta = &self.meta;
        let free: Vec<u32> = (0..)
            .zip(&expected.vector_owners)
            .filter(|(_, owner)| **owner == 0)
            .map(|(slot, _)| slot)
            .collect();
        free.iter().for_each(|&slot| expected.add(Facet::FREE_VECTORS, slot));
        let (mut words, mut same, mut uids) = (expected.sets.iter(), true, 0);
        meta.sets.scan(&self.pager, 0..=u128::MAX, Order::Rising, |key, bits| {
            same = words.next() == Some((&key, &bits));
            Ok::<_, Error>(same)
        })?;
        if !same || words.next().is_some() {
            return Err(Error::corrupted(
                meta.sets.root(),
                "its index of labels, scopes and tags is not that of the records",
            ));
        }
        meta.uids.scan(&self.pager, 0..=u128::MAX, Order::Rising, |_, _| {
            uids += 1;
            Ok::<_, Error>(true)
        })?;
        let counted = (
            uids,
            meta.node_count,
            meta.edge_count,
            meta.keywords.live_words,
            meta.vectors.free_slots,
        );
        let true_counts =
            (expected.uids, expected.nodes, expected.edges, expected.live_words, free.len() as u32);
        if counted != true_counts || expected.listed != 2 * u64::from(expected.edges) {
            return Err(Error::corrupted(
                self.pager.first_data_page(),
                "its counts are not those of the records",
            ));
        }
        Ok(())
    }

    fn audit_space(&self, mut records: Vec<RecordRef>) -> Result<()> {
        let (meta, pager, mut census) = (&self.meta, &self.pager, Census::new(&self.pager));
        records.extend(Some(meta.catalog).filter(|record| !record.is_none()));
        pager.audit(&mut census)?;
        meta.heap.audit(pager, &mut census, &records)?;
        meta.regions().try_for_each(|region| region.audit(pager, &mut census))?;
        [meta.uids, meta.sets, meta.keywords.segments]
            .iter()
            .try_for_each(|tree| tree.audit(pager, &mut census))?;
        self.segments()?.iter().try_for_each(|segment| segment.blob.audit(pager, &mut census))?;
        Ok(census.finish()?)
    }
}
