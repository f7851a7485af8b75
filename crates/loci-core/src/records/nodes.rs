//! Nodes of every kind. All changes to one pass through `insert_node`, `replace_body` and
//! `remove_node`, which is what keeps the indexes true.

use loci_search::postings::Words;
use loci_storage::RecordRef;

use super::{Prepared, push_slot, read_slot, slots_after};
use crate::index::Facet;
use crate::layout::{Access, Body, NodeSlot, Row, State, decode_key_hash, encode_key_hash};
use crate::memory::key_hash;
use crate::{Direction, EdgeId, Error, NodeId, Reader, Result, Uid, Writer};

impl Reader {
    #[inline]
    pub(crate) fn node_slot(&self, id: NodeId) -> Result<NodeSlot> {
        read_slot(&self.pager, self.meta.nodes, self.meta.node_slots, id.0)
    }

    pub(crate) fn node_slots(&self, after: u32) -> impl Iterator<Item = Result<(u32, NodeSlot)>> {
        slots_after(&self.pager, self.meta.nodes, self.meta.node_slots, after)
    }

    /// For an id that the caller gave.
    pub(crate) fn live_node_slot(&self, id: NodeId) -> Result<NodeSlot> {
        Some(self.node_slot(id)?).filter(|slot| slot.state.is_live()).ok_or(Error::NodeNotFound(id))
    }

    #[cold]
    pub(crate) fn damaged_node(&self, id: NodeId, what: &str) -> Error {
        let page = self.meta.nodes.page_of_slot::<NodeSlot>(&self.pager, id.0.wrapping_sub(1));
        Error::corrupted(page, format!("node {id} {what}"))
    }

    pub(crate) fn body(&self, id: NodeId, slot: &NodeSlot) -> Result<Body> {
        if !slot.state.is_live() {
            return Err(self.damaged_node(id, "is gone, but something points to it"));
        }
        let (owner, mut body) = self.record(slot.body, Body::decode)?;
        if owner != id || body.state() != slot.state {
            return Err(self.damaged_node(id, "points to another's record"));
        }
        match &mut body {
            Body::Memory(memory) => {
                (memory.id, memory.sequence, memory.version) = (Uid(slot.uid), id.0, slot.version);
            }
            Body::Entry(entry) => entry.id = Uid(slot.uid),
            Body::Plain { .. } => {}
        }
        Ok(body)
    }

    /// The node with this uid, which may be a tombstone.
    pub(crate) fn find_uid(&self, uid: Uid) -> Result<Option<(NodeId, NodeSlot)>> {
        let Some(id) = self.meta.uids.get(&self.pager, uid.0)? else { return Ok(None) };
        let slot = self.node_slot(NodeId(id as u32))?;
        if slot.uid != uid.0 || slot.state == State::Vacant {
            return Err(
                self.damaged_node(NodeId(id as u32), "is not the one that the uid index names")
            );
        }
        Ok(Some((NodeId(id as u32), slot)))
    }

    pub(crate) fn tombstone_key(&self, slot: &NodeSlot) -> Result<Option<Uid>> {
        (!slot.body.is_none()).then(|| self.record(slot.body, decode_key_hash)).transpose()
    }

    /// A reader of rows that is quick for ids that come in order.
    pub(crate) fn rows(&self) -> impl FnMut(u32) -> Result<Row> {
        let mut read = self.meta.rows.slots(&self.pager);
        move |id| Ok(read(id.wrapping_sub(1))?)
    }

    pub(crate) fn row(&self, id: u32) -> Result<Row> {
        Ok(self.meta.rows.slot(&self.pager, id.wrapping_sub(1))?)
    }

    /// The row that a body gives, if its kind has one.
    pub(crate) fn row_of(&self, body: &Body, length: u32) -> Option<Row> {
        match body {
            Body::Plain { .. } => None,
            Body::Entry(entry) => Some(Row { timestamp: entry.timestamp, ..Row::default() }),
            Body::Memory(memory) => Some(Row {
                timestamp: memory.timestamp,
                occurred_at: memory.occurred_at,
                deleted_at: memory.deleted_at.unwrap_or(i64::MAX),
                importance: memory.importance,
                conversation: self.conversation_of(memory).map_or(0, |facet| facet.0),
                length,
                summary_level: memory.summary_level,
            }),
        }
    }
}

impl Row {
    /// What it adds to the total length of the live memories.
    pub(crate) fn live_words(&self) -> u64 {
        if self.deleted_at == i64::MAX { self.length.into() } else { 0 }
    }
}

impl Writer {
    #[inline]
    pub(crate) fn set_node_slot(&mut self, id: NodeId, slot: NodeSlot) -> Result<()> {
        let Reader { pager, meta, .. } = &mut self.reader;
        Ok(meta.nodes.set_slot(pager, id.0 - 1, slot)?)
    }

    pub(crate) fn push_node_slot(&mut self, slot: NodeSlot) -> Result<NodeId> {
        let Reader { pager, meta, .. } = &mut self.reader;
        let id = push_slot(pager, &mut meta.nodes, &mut meta.node_slots, slot)?;
        if slot.state != State::Vacant {
            meta.uids.update(pager, slot.uid, |_| Some(id.into()))?;
        }
        Ok(NodeId(id))
    }

    fn set_row(&mut self, id: NodeId, old: Row, new: Row) -> Result<()> {
        let Reader { pager, meta, .. } = &mut self.reader;
        let words = &mut meta.keywords.live_words;
        *words = words.wrapping_add(new.live_words()).wrapping_sub(old.live_words());
        Ok(meta.rows.set_slot(pager, id.0 - 1, new)?)
    }

    /// Stores a node whose uid is new. The vectors must have passed `accept_vectors`, and a live
    /// memory's key must be free.
    pub(crate) fn insert_node(
        &mut self,
        uid: Uid,
        version: u64,
        body: &Body,
        vectors: &[Vec<f32>],
    ) -> Result<NodeId> {
        let words = match body {
            Body::Memory(memory) => Words::of(&memory.content, self.reader.analyzer.get_mut()),
            _ => Words::default(),
        };
        self.insert_prepared(
            uid,
            version,
            body,
            Prepared { words, vectors: self.encode_vectors(vectors) },
        )
    }

    pub(crate) fn insert_prepared(
        &mut self,
        uid: Uid,
        version: u64,
        body: &Body,
        Prepared { words, vectors }: Prepared,
    ) -> Result<NodeId> {
        let id = self.next_node_id();
        let bytes = body.encode(id)?;
        let mut slot = NodeSlot { state: body.state(), uid: uid.0, version, ..NodeSlot::default() };
        slot.body = self.put_record(RecordRef::default(), Some(&bytes))?;
        self.store_vectors(id, &mut slot, vectors)?;
        self.push_node_slot(slot)?;
        self.reader.meta.node_count += 1;
        for facet in self.facets_of(body, &slot) {
            self.add_to_set(facet, id.0)?;
        }
        if let Body::Memory(memory) = body {
            self.index_content(id, &words, memory.content.len())?;
            self.set_access(id, Access::new(memory.access_count, memory.last_accessed))?;
        }
        self.row_of(body, words.length)
            .map_or(Ok(()), |row| self.set_row(id, Row::default(), row))?;
        Ok(id)
    }

    /// Gives a live node another body of the same kind and, for a memory, of the same content.
    pub(crate) fn replace_body(
        &mut self,
        id: NodeId,
        new: &Body,
        version: Option<u64>,
    ) -> Result<()> {
        let bytes = new.encode(id)?;
        let mut slot = self.node_slot(id)?;
        let old_facets = self.facets_of(&self.body(id, &slot)?, &slot);
        self.move_between_sets(id.0, &old_facets, &self.facets_of(new, &slot))?;
        if slot.state != State::Live {
            let old = self.row(id.0)?;
            self.set_row(id, old, self.row_of(new, old.length).unwrap_or_default())?;
        }
        slot.body = self.put_record(slot.body, Some(&bytes))?;
        slot.version = version.unwrap_or(self.version_after(slot.version));
        self.set_node_slot(id, slot)
    }

    /// Removes a live node and its edges, zeroes all that it held, and leaves a tombstone.
    pub(crate) fn remove_node(&mut self, id: NodeId) -> Result<()> {
        for direction in Direction::BOTH {
            while let newest @ 1.. = self.node_slot(id)?.list(direction).newest {
                self.remove_edge(EdgeId(newest))?;
            }
        }
        let mut slot = self.node_slot(id)?;
        let body = self.body(id, &slot)?;
        self.move_between_sets(id.0, &self.facets_of(&body, &slot), &[])?;
        if slot.state != State::Live {
            self.set_row(id, self.row(id.0)?, Row::default())?;
        }
        let mut hash = None;
        if let Body::Memory(memory) = &body {
            hash = memory.key.as_ref().map(|key| key_hash(&memory.scope, key));
            self.unindex_content(id);
            self.set_access(id, Access::default())?;
            self.store_vectors(id, &mut slot, Vec::new())?;
        }
        self.reader.meta.node_count = self.meta.node_count.saturating_sub(1);
        self.put_record(slot.body, None)?;
        let tombstone = NodeSlot { state: State::Removed, uid: slot.uid, ..NodeSlot::default() };
        self.set_node_slot(id, tombstone)?;
        self.keep_key_hash(id, hash)
    }

    /// Leaves a tombstone for a node that this file never held.
    pub(crate) fn insert_tombstone(&mut self, uid: Uid, key_hash: Option<Uid>) -> Result<()> {
        let id = self.push_node_slot(NodeSlot {
            state: State::Removed,
            uid: uid.0,
            ..NodeSlot::default()
        })?;
        self.keep_key_hash(id, key_hash)
    }

    /// Records on a tombstone the hash of the key that its memory had, unless it has one.
    pub(crate) fn keep_key_hash(&mut self, id: NodeId, hash: Option<Uid>) -> Result<()> {
        let mut slot = self.node_slot(id)?;
        let Some(hash) = hash.filter(|_| slot.body.is_none()) else { return Ok(()) };
        slot.body = self.put_record(slot.body, Some(&encode_key_hash(hash)))?;
        self.add_to_set(Facet::erased_key(hash), id.0)?;
        self.set_node_slot(id, slot)
    }
}
