//! Edges between memories.

use serde::{Deserialize, Serialize};

use super::{Filter, Outcome, Page, Paging, Status};
use crate::index::IdSet;
use crate::json::Tagged;
use crate::layout::{EdgeSlot, State};
use crate::{Direction, EdgeId, NodeId, Properties, Reader, Result, Uid, Value, Writer};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Link {
    /// Absent for a new link.
    pub id: Option<Uid>,
    pub version: Option<u64>,
    pub source_id: Uid,
    pub target_id: Uid,
    pub relationship: String,
    pub strength: f64,
    pub timestamp: i64,
    /// All of the edge's properties, if they are not just the two fields above.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub properties: Option<Tagged>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct LinkQuery {
    pub source_ids: Option<Vec<Uid>>,
    pub target_ids: Option<Vec<Uid>>,
    pub relationships: Vec<String>,
    pub within: Option<Filter>,
    #[serde(flatten)]
    pub paging: Paging,
}

pub(super) fn link_properties(strength: f64, timestamp: i64) -> Properties {
    [("strength".into(), Value::Float(strength)), ("timestamp".into(), Value::Int(timestamp))]
        .into()
}

impl Reader {
    /// The uids of an edge's ends, if both are memories.
    pub(super) fn ends_of_link(&self, slot: &EdgeSlot) -> Result<Option<[Uid; 2]>> {
        let ends = [self.node_slot(NodeId(slot.from.node))?, self.node_slot(NodeId(slot.to.node))?];
        Ok(ends.iter().all(|end| end.state == State::Memory).then(|| ends.map(|end| Uid(end.uid))))
    }

    fn link(&self, id: EdgeId, slot: &EdgeSlot) -> Result<Option<Link>> {
        let Some([source_id, target_id]) = self.ends_of_link(slot)? else { return Ok(None) };
        let edge = self.edge_from_slot(id, slot)?;
        let strength = match edge.properties.get("strength") {
            Some(&Value::Float(strength)) if strength.is_finite() => strength,
            Some(&Value::Int(strength)) => strength as f64,
            _ => 1.0,
        };
        let timestamp = match edge.properties.get("timestamp") {
            Some(&Value::Int(timestamp)) => timestamp,
            _ => edge.version as i64,
        };
        Ok(Some(Link {
            id: Some(edge.uid),
            version: Some(edge.version),
            source_id,
            target_id,
            relationship: edge.label,
            strength,
            timestamp,
            properties: (edge.properties != link_properties(strength, timestamp))
                .then_some(Tagged(edge.properties)),
        }))
    }

    fn memories_among(&self, uids: &[Uid]) -> Result<IdSet> {
        let mut ids = Vec::with_capacity(uids.len());
        for &uid in uids {
            ids.extend(self.find_memory(uid)?.map(|(id, _)| id.0));
        }
        ids.sort_unstable();
        Ok(IdSet::of_rising(&ids))
    }

    /// The edges in one direction of some nodes whose other end passes `accept`, by rising id.
    pub(super) fn edges_of(
        &self,
        nodes: &IdSet,
        direction: Direction,
        accept: impl Fn(u32) -> bool,
    ) -> Result<Vec<u32>> {
        let mut edges = Vec::new();
        for node in nodes.iter() {
            self.uid_of(node)?;
            for adjacent in self.adjacent(NodeId(node), direction)? {
                edges.extend(
                    Some(adjacent?)
                        .filter(|adjacent| accept(adjacent.node.0))
                        .map(|adjacent| adjacent.edge.0),
                );
            }
        }
        edges.sort_unstable();
        Ok(edges)
    }

    pub fn links(&self, query: &LinkQuery) -> Result<Page<Link>> {
        let among = |uids: &Option<Vec<Uid>>| {
            uids.as_deref().map(|uids| self.memories_among(uids)).transpose()
        };
        let (sources, targets) = (among(&query.source_ids)?, among(&query.target_ids)?);
        let within = query.within.as_ref().map(|filter| self.select(filter)).transpose()?;
        let after = query.paging.position()?.map_or(0, |(_, id)| id);
        // A few nodes' lists are quicker than a pass over all edges, even walked again for each page.
        let few = within.as_ref().filter(|within| within.count < self.meta.node_count as usize / 8);
        let listed = match (&sources, &targets, few) {
            (Some(nodes), ..) => Some(self.edges_of(nodes, Direction::Out, |_| true)?),
            (_, Some(nodes), _) => Some(self.edges_of(nodes, Direction::In, |_| true)?),
            (.., Some(within)) => Some(self.edges_of(&within.ids, Direction::Out, |_| true)?),
            _ => None,
        };
        let ids: Box<dyn Iterator<Item = u32>> = match listed {
            Some(ids) => Box::new(ids.into_iter().filter(|&id| id > after)),
            None => Box::new(after.saturating_add(1)..self.next_edge_id().0),
        };
        let link = |id: u32| {
            let slot = self.edge_slot(EdgeId(id))?;
            let passes = slot.state == State::Live
                && targets.as_ref().is_none_or(|targets| targets.contains(slot.to.node))
                && within.as_ref().is_none_or(|within| {
                    [slot.from, slot.to].iter().all(|end| within.ids.contains(end.node))
                });
            let link = if passes { self.link(EdgeId(id), &slot)? } else { None };
            let wanted = |link: &Link| {
                query.relationships.is_empty() || query.relationships.contains(&link.relationship)
            };
            Ok(link.filter(wanted).map(|link| ((0, id), link)))
        };
        query.paging.take(ids.map(link).filter_map(Result::transpose))
    }
}

impl Writer {
    pub(super) fn put_link(&mut self, link: Link) -> Result<Outcome> {
        let properties = link
            .properties
            .map_or_else(|| link_properties(link.strength, link.timestamp), |all| all.0);
        if let Some(uid) = link.id {
            let ends = [link.source_id, link.target_id];
            return self.put_edge_copy(
                (uid, link.version),
                ends,
                Reader::require_memory,
                &link.relationship,
                &properties,
            );
        }
        let (from, to) =
            (self.require_memory(link.source_id)?, self.require_memory(link.target_id)?);
        let id = self.add_edge(from, &link.relationship, to, &properties)?;
        Ok(Outcome::of(Status::Added, Uid(self.edge_slot(id)?.uid)))
    }
}
