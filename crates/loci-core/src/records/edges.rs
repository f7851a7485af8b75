//! Edges. Each is in two lists, newest first and linked both ways, so that removing one walks nothing.

use std::fmt;
use std::ops::Deref;

use loci_storage::RecordRef;
use rustc_hash::FxHashMap;

use super::{push_slot, read_slot, slots_after};
use crate::layout::{EdgeBody, EdgeSlot, NodeSlot, State};
use crate::{Direction, Edge, EdgeId, Error, NodeId, Properties, Reader, Result, Uid, Writer};

/// An edge's label, which is read without allocating when it is short.
#[derive(Clone)]
pub enum Label {
    Short(u8, [u8; 24]),
    Long(String),
}

impl Deref for Label {
    type Target = str;

    fn deref(&self) -> &str {
        match self {
            Label::Short(length, bytes) => {
                str::from_utf8(&bytes[..usize::from(*length)]).unwrap_or_default()
            }
            Label::Long(label) => label,
        }
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}

/// An edge as one of its ends sees it.
#[derive(Clone, Debug)]
pub struct Adjacent {
    pub edge: EdgeId,
    /// The other end.
    pub node: NodeId,
    pub label: Label,
}

impl Reader {
    /// Every edge's id, those of which only a tombstone is left included.
    pub(crate) fn edges_by_uid(&self) -> Result<FxHashMap<Uid, EdgeId>> {
        let mut uids = FxHashMap::default();
        for slot in self.edge_slots(0) {
            let (id, slot) = slot?;
            if slot.state != State::Vacant {
                uids.insert(Uid(slot.uid), EdgeId(id));
            }
        }
        Ok(uids)
    }

    #[inline]
    pub(crate) fn edge_slot(&self, id: EdgeId) -> Result<EdgeSlot> {
        read_slot(&self.pager, self.meta.edges, self.meta.edge_slots, id.0)
    }

    pub(crate) fn edge_slots(&self, after: u32) -> impl Iterator<Item = Result<(u32, EdgeSlot)>> {
        slots_after(&self.pager, self.meta.edges, self.meta.edge_slots, after)
    }

    #[cold]
    pub(crate) fn damaged_edge(&self, id: EdgeId, what: &str) -> Error {
        let page = self.meta.edges.page_of_slot::<EdgeSlot>(&self.pager, id.0.wrapping_sub(1));
        Error::corrupted(page, format!("edge {id} {what}"))
    }

    /// For an id that a list gave.
    #[inline]
    fn listed_edge_slot(&self, id: EdgeId) -> Result<EdgeSlot> {
        let slot = self.edge_slot(id)?;
        if slot.state == State::Live {
            Ok(slot)
        } else {
            Err(self.damaged_edge(id, "is gone, but still listed"))
        }
    }

    pub(crate) fn edge_from_slot(&self, id: EdgeId, slot: &EdgeSlot) -> Result<Edge> {
        let EdgeBody { long_label, properties } = match slot.body {
            body if body.is_none() => EdgeBody::default(),
            body => self.record(body, EdgeBody::decode)?,
        };
        let label =
            slot.inline_label().map_or(long_label, |bytes| String::from_utf8(bytes.into()).ok());
        Ok(Edge {
            id,
            uid: Uid(slot.uid),
            version: slot.version,
            label: label.ok_or_else(|| self.damaged_edge(id, "has no label that can be read"))?,
            from: NodeId(slot.from.node),
            to: NodeId(slot.to.node),
            properties,
        })
    }

    pub fn edge(&self, id: EdgeId) -> Result<Option<Edge>> {
        let slot = self.edge_slot(id)?;
        (slot.state == State::Live).then(|| self.edge_from_slot(id, &slot)).transpose()
    }

    /// The live edges, by rising id.
    pub fn edge_ids(&self) -> impl Iterator<Item = Result<EdgeId>> {
        let live = |(id, slot): (u32, EdgeSlot)| (slot.state == State::Live).then_some(EdgeId(id));
        self.edge_slots(0).filter_map(move |slot| slot.map(live).transpose())
    }

    pub fn edge_count(&self) -> u32 {
        self.meta.edge_count
    }

    pub fn next_edge_id(&self) -> EdgeId {
        EdgeId(self.meta.edge_slots + 1)
    }

    /// How many edges leave and enter a node.
    pub fn degree(&self, node: NodeId) -> Result<(u32, u32)> {
        self.live_node_slot(node).map(|slot| (slot.outgoing.length, slot.incoming.length))
    }

    /// A node's edges in one direction, newest first. It ends after its first error.
    pub fn adjacent(
        &self,
        node: NodeId,
        direction: Direction,
    ) -> Result<impl Iterator<Item = Result<Adjacent>>> {
        let mut next = self.live_node_slot(node)?.list(direction).newest;
        Ok(std::iter::from_fn(move || {
            let edge = Some(std::mem::take(&mut next)).filter(|&id| id > 0)?;
            Some(self.step(node, direction, EdgeId(edge)).map(|(adjacent, older)| {
                next = older;
                adjacent
            }))
        }))
    }

    /// One edge of a list, and the id of the next.
    #[inline]
    fn step(&self, node: NodeId, direction: Direction, edge: EdgeId) -> Result<(Adjacent, u32)> {
        let mut slot = self.listed_edge_slot(edge)?;
        let end = *slot.end(direction);
        // Ids fall along a list, so no damage can make the walk go round.
        if end.node != node.0 || end.older >= edge.0 {
            return Err(self.damaged_edge(edge, "is in the wrong list"));
        }
        let label = match slot.inline_label() {
            Some(_) => Label::Short(slot.label_length, slot.label),
            None => Label::Long(self.edge_from_slot(edge, &slot)?.label),
        };
        let other = if direction == Direction::Out { slot.to } else { slot.from };
        Ok((Adjacent { edge, node: NodeId(other.node), label }, end.older))
    }
}

impl Writer {
    #[inline]
    fn set_edge_slot(&mut self, id: EdgeId, slot: EdgeSlot) -> Result<()> {
        let Reader { pager, meta, .. } = &mut self.reader;
        Ok(meta.edges.set_slot(pager, id.0 - 1, slot)?)
    }

    pub(crate) fn push_edge_slot(&mut self, slot: EdgeSlot) -> Result<EdgeId> {
        let Reader { pager, meta, .. } = &mut self.reader;
        let id = EdgeId(push_slot(pager, &mut meta.edges, &mut meta.edge_slots, slot)?);
        if let Some(uids) = self.batch.edge_uids.as_mut().filter(|_| slot.state != State::Vacant) {
            uids.insert(Uid(slot.uid), id);
        }
        Ok(id)
    }

    /// The id of the edge with this uid, even if only its tombstone is left. The first call in a
    /// transaction reads every edge's slot.
    pub fn find_edge(&mut self, uid: Uid) -> Result<Option<EdgeId>> {
        if self.batch.edge_uids.is_none() {
            self.batch.edge_uids = Some(self.edges_by_uid()?);
        }
        Ok(self.batch.edge_uids.as_ref().and_then(|uids| uids.get(&uid).copied()))
    }

    pub fn add_edge(
        &mut self,
        from: NodeId,
        label: &str,
        to: NodeId,
        properties: &Properties,
    ) -> Result<EdgeId> {
        let identity = (self.new_uid(), self.version_after(0));
        self.add_edge_as(identity, from, label, to, properties)
    }

    /// Adds an edge with another file's uid and version. `find_edge` must not know the uid.
    pub fn add_edge_as(
        &mut self,
        identity: (Uid, u64),
        from: NodeId,
        label: &str,
        to: NodeId,
        properties: &Properties,
    ) -> Result<EdgeId> {
        self.live_node_slot(from)?;
        self.live_node_slot(to)?;
        let mut slot = self.unlinked_edge(identity, label, properties)?;
        (slot.from.node, slot.to.node) = (from.0, to.0);
        self.prepend(self.next_edge_id(), &mut slot)?;
        self.reader.meta.edge_count += 1;
        self.push_edge_slot(slot)
    }

    /// Stores a new edge's body, and gives its slot, which has no ends yet.
    pub(super) fn unlinked_edge(
        &mut self,
        (uid, version): (Uid, u64),
        label: &str,
        properties: &Properties,
    ) -> Result<EdgeSlot> {
        let mut slot = EdgeSlot { state: State::Live, uid: uid.0, version, ..EdgeSlot::default() };
        slot.label_length = u8::try_from(label.len()).unwrap_or(u8::MAX);
        let inline =
            slot.label.get_mut(..label.len()).map(|room| room.copy_from_slice(label.as_bytes()));
        let body = EdgeBody::encode(inline.is_none().then_some(label), properties)?;
        slot.body = self.put_record(RecordRef::default(), body.as_deref())?;
        Ok(slot)
    }

    /// Puts an edge at the front of its two lists. The caller stores its slot.
    fn prepend(&mut self, id: EdgeId, slot: &mut EdgeSlot) -> Result<()> {
        for direction in Direction::BOTH {
            let end = slot.end(direction);
            let mut node = self.listing_node(id, end.node)?;
            let list = node.list(direction);
            (end.older, end.newer) = (list.newest, 0);
            (list.newest, list.length) = (id.0, list.length.wrapping_add(1));
            self.set_node_slot(NodeId(end.node), node)?;
            self.relink(end.older, |older| older.end(direction).newer = id.0)?;
        }
        Ok(())
    }

    fn listing_node(&self, edge: EdgeId, node: u32) -> Result<NodeSlot> {
        let slot = self.node_slot(NodeId(node))?;
        if slot.state.is_live() {
            Ok(slot)
        } else {
            Err(self.damaged_edge(edge, "has an end that is gone"))
        }
    }

    /// Edits the neighbour in a list that has this id, if it is not 0.
    pub(super) fn relink(&mut self, id: u32, edit: impl FnOnce(&mut EdgeSlot)) -> Result<()> {
        if id == 0 {
            return Ok(());
        }
        let mut slot = self.listed_edge_slot(EdgeId(id))?;
        edit(&mut slot);
        self.set_edge_slot(EdgeId(id), slot)
    }

    /// Replaces all of an edge's properties.
    pub fn set_edge(&mut self, id: EdgeId, properties: &Properties) -> Result<()> {
        self.set_edge_as(id, properties, None)
    }

    pub(crate) fn set_edge_as(
        &mut self,
        id: EdgeId,
        properties: &Properties,
        version: Option<u64>,
    ) -> Result<()> {
        let label = self.edge(id)?.ok_or(Error::EdgeNotFound(id))?.label;
        let mut slot = self.edge_slot(id)?;
        let body = EdgeBody::encode(slot.inline_label().is_none().then_some(&label), properties)?;
        slot.body = self.put_record(slot.body, body.as_deref())?;
        slot.version = version.unwrap_or(self.version_after(slot.version));
        self.set_edge_slot(id, slot)
    }

    pub fn delete_edge(&mut self, id: EdgeId) -> Result<()> {
        match self.edge_slot(id)?.state {
            State::Live => self.remove_edge(id),
            _ => Err(Error::EdgeNotFound(id)),
        }
    }

    pub(crate) fn remove_edge(&mut self, id: EdgeId) -> Result<()> {
        let mut slot = self.listed_edge_slot(id)?;
        for direction in Direction::BOTH {
            let end = *slot.end(direction);
            let mut node = self.listing_node(id, end.node)?;
            let list = node.list(direction);
            list.length = list.length.wrapping_sub(1);
            if end.newer == 0 {
                list.newest = end.older;
            }
            self.set_node_slot(NodeId(end.node), node)?;
            self.relink(end.newer, |newer| newer.end(direction).older = end.older)?;
            self.relink(end.older, |older| older.end(direction).newer = end.newer)?;
        }
        self.put_record(slot.body, None)?;
        self.reader.meta.edge_count = self.meta.edge_count.saturating_sub(1);
        self.set_edge_slot(
            id,
            EdgeSlot { state: State::Removed, uid: slot.uid, ..EdgeSlot::default() },
        )
    }

    /// Leaves a tombstone for an edge that this file never held.
    pub(crate) fn insert_edge_tombstone(&mut self, uid: Uid) -> Result<()> {
        self.push_edge_slot(EdgeSlot { state: State::Removed, uid: uid.0, ..EdgeSlot::default() })
            .map(drop)
    }

    /// Leaves ids unused, so that the next edge gets `next`.
    pub fn skip_edge_ids(&mut self, next: EdgeId) -> Result<()> {
        (self.next_edge_id().0..next.0)
            .try_for_each(|_| self.push_edge_slot(EdgeSlot::default()).map(drop))
    }

    /// Rebuilds every list and degree from the live edges. An edge with a dead end is an error.
    pub fn repair_adjacency(&mut self) -> Result<()> {
        let edges: Vec<EdgeId> = self.edge_ids().collect::<Result<_>>()?;
        for &id in &edges {
            let slot = self.edge_slot(id)?;
            self.listing_node(id, slot.from.node)?;
            self.listing_node(id, slot.to.node)?;
        }
        for id in (1..self.next_node_id().0).map(NodeId) {
            let (outgoing, incoming) = Default::default();
            self.set_node_slot(id, NodeSlot { outgoing, incoming, ..self.node_slot(id)? })?;
        }
        for id in edges {
            let mut slot = self.edge_slot(id)?;
            self.prepend(id, &mut slot)?;
            self.set_edge_slot(id, slot)?;
        }
        Ok(())
    }
}
