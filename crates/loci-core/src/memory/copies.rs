//! The records that only exports and syncs ask for, by uid: the plain graph, and tombstones.

use serde::{Deserialize, Serialize};

use super::{Outcome, Page, Paging, Status};
use crate::graph::equality::same_properties;
use crate::json::Tagged;
use crate::layout::{Body, EdgeSlot, NodeSlot, State};
use crate::{EdgeId, Error, NodeId, Properties, Reader, Result, Uid, Writer};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum GraphRecord {
    Node { id: Uid, version: u64, labels: Vec<String>, properties: Tagged },
    Edge { id: Uid, version: u64, label: String, from: Uid, to: Uid, properties: Tagged },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum RecordKind {
    Node,
    Edge,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Tombstone {
    pub of: RecordKind,
    pub id: Uid,
    pub key_hash: Option<Uid>,
}

/// What becomes of a held record when a copy of it arrives.
fn judge_copy(held_version: u64, version: Option<u64>, same: bool) -> (Status, bool) {
    match version {
        Some(version) if version >= held_version && !same => (Status::Updated, true),
        // Taking the higher version keeps copies that have met equal.
        version => (Status::Unchanged, version.is_some_and(|version| version > held_version)),
    }
}

impl Reader {
    /// One page of what two functions make of every node's slot, and then of every edge's.
    fn page_of_slots<T>(
        &self,
        paging: &Paging,
        of_node: impl Fn(NodeId, NodeSlot) -> Result<Option<T>>,
        of_edge: impl Fn(EdgeId, EdgeSlot) -> Result<Option<T>>,
    ) -> Result<Page<T>> {
        let (node_after, edge_after) = match paging.position()? {
            None => (0, 0),
            Some((0, id)) => (id, 0),
            Some((_, id)) => (u32::MAX, id),
        };
        let nodes = self.node_slots(node_after).map(|slot| {
            slot.and_then(|(id, slot)| Ok(of_node(NodeId(id), slot)?.map(|item| ((0, id), item))))
        });
        let edges = self.edge_slots(edge_after).map(|slot| {
            slot.and_then(|(id, slot)| Ok(of_edge(EdgeId(id), slot)?.map(|item| ((1, id), item))))
        });
        paging.take(nodes.chain(edges).filter_map(Result::transpose))
    }

    pub fn graph_records(&self, paging: &Paging) -> Result<Page<GraphRecord>> {
        let of_node = |id, slot: NodeSlot| {
            if slot.state != State::Live {
                return Ok(None);
            }
            let (labels, properties) = self.body(id, &slot)?.into_view();
            Ok(Some(GraphRecord::Node {
                id: Uid(slot.uid),
                version: slot.version,
                labels,
                properties: Tagged(properties),
            }))
        };
        let of_edge = |id, slot: EdgeSlot| {
            if slot.state != State::Live || self.ends_of_link(&slot)?.is_some() {
                return Ok(None);
            }
            let edge = self.edge_from_slot(id, &slot)?;
            Ok(Some(GraphRecord::Edge {
                id: edge.uid,
                version: edge.version,
                label: edge.label,
                from: self.uid_of(edge.from.0)?,
                to: self.uid_of(edge.to.0)?,
                properties: Tagged(edge.properties),
            }))
        };
        self.page_of_slots(paging, of_node, of_edge)
    }

    pub fn tombstones(&self, paging: &Paging) -> Result<Page<Tombstone>> {
        let of_node = |_, slot: NodeSlot| {
            let tombstone =
                |key_hash| Tombstone { of: RecordKind::Node, id: Uid(slot.uid), key_hash };
            (slot.state == State::Removed)
                .then(|| self.tombstone_key(&slot).map(tombstone))
                .transpose()
        };
        let of_edge = |_, slot: EdgeSlot| {
            let tombstone = Tombstone { of: RecordKind::Edge, id: Uid(slot.uid), key_hash: None };
            Ok((slot.state == State::Removed).then_some(tombstone))
        };
        self.page_of_slots(paging, of_node, of_edge)
    }
}

impl Writer {
    pub(crate) fn put_graph_record(&mut self, record: GraphRecord) -> Result<Outcome> {
        match record {
            GraphRecord::Node { id, version, labels, properties } => {
                self.put_node_copy(id, version, labels, properties.0)
            }
            GraphRecord::Edge { id, version, label, from, to, properties } => {
                let end =
                    |reader: &Reader, uid| reader.node_by_uid(uid)?.ok_or(Error::UidNotFound(uid));
                self.put_edge_copy((id, Some(version)), [from, to], end, &label, &properties.0)
            }
        }
    }

    fn put_node_copy(
        &mut self,
        uid: Uid,
        version: u64,
        labels: Vec<String>,
        properties: Properties,
    ) -> Result<Outcome> {
        let status = match self.find_uid(uid)? {
            None => self
                .insert_node(uid, version, &Body::Plain { labels, properties }, &[])
                .map(|_| Status::Added)?,
            Some((_, slot)) if slot.state == State::Removed => Status::Erased,
            Some((id, slot)) if slot.state == State::Live => {
                let held = self.body(id, &slot)?.into_view();
                let same = held.0 == labels && same_properties(&held.1, &properties);
                let (status, replace) = judge_copy(slot.version, Some(version), same);
                if replace {
                    self.replace_body(id, &Body::Plain { labels, properties }, Some(version))?;
                }
                status
            }
            Some(_) => Status::Unchanged,
        };
        Ok(Outcome::of(status, uid))
    }

    /// `find_end` gives the node for an end that has no tombstone.
    pub(crate) fn put_edge_copy(
        &mut self,
        (uid, version): (Uid, Option<u64>),
        [from, to]: [Uid; 2],
        find_end: impl Fn(&Reader, Uid) -> Result<NodeId>,
        label: &str,
        properties: &Properties,
    ) -> Result<Outcome> {
        let status = match self.find_edge(uid)?.map(|id| self.edge(id)).transpose()? {
            Some(None) => Status::Erased,
            Some(Some(held)) => {
                let (status, replace) = judge_copy(
                    held.version,
                    version,
                    same_properties(&held.properties, properties),
                );
                if replace {
                    self.set_edge_as(held.id, properties, version)?;
                }
                status
            }
            None if self.has_tombstone(from)? || self.has_tombstone(to)? => Status::Erased,
            None => {
                let identity = (uid, version.unwrap_or(self.version_after(0)));
                self.add_edge_as(
                    identity,
                    find_end(self, from)?,
                    label,
                    find_end(self, to)?,
                    properties,
                )?;
                Status::Added
            }
        };
        Ok(Outcome::of(status, uid))
    }
}
