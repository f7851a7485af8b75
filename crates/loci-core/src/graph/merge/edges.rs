//! Decides which edges of the source are added, and which the destination has already.

use std::collections::HashMap;

use rustc_hash::FxHashSet;

use super::{Action, Plan, Step};
use crate::graph::equality::Fingerprint;
use crate::graph::pack::is_link;
use crate::graph::records::{edges, require_edge};
use crate::{Direction, Edge, EdgeId, NodeId, Reader, Result};

impl Plan {
    pub(super) fn add_edges(
        &mut self,
        destination: &Reader,
        source: &Reader,
        idempotent: bool,
    ) -> Result<()> {
        let mut equal =
            EqualEdges { destination, read: FxHashSet::default(), newest: HashMap::new() };
        let mut uids = None;
        let mut next = destination.next_edge_id();
        for edge in edges(source) {
            let edge = edge?;
            let [Some(from), Some(to)] = [edge.from, edge.to].map(|end| self.mapped(end)) else {
                continue;
            };
            let (mut creation, mut existing) = (Action::Create, None);
            if is_link(source, &edge)? {
                let uids = match &mut uids {
                    Some(uids) => uids,
                    empty => empty.insert(destination.edges_by_uid()?),
                };
                match uids.get(&edge.uid) {
                    Some(&held) if destination.edge(held)?.is_none() => continue,
                    Some(&held) => existing = Some(held),
                    None => creation = Action::CreateWithUid,
                }
            }
            if idempotent && existing.is_none() {
                existing = equal.find_or_note([from, to], &edge, next)?;
            }
            let (id, action) = existing.map_or((next, creation), |id| (id, Action::Reuse));
            self.edges.push(Step { source: edge.id, destination: id, action });
            next.0 += u32::from(existing.is_none());
        }
        Ok(())
    }
}

/// The destination's edges by content. A node's are read when it is first asked about.
struct EqualEdges<'a> {
    destination: &'a Reader,
    read: FxHashSet<NodeId>,
    newest: HashMap<([NodeId; 2], Fingerprint), EdgeId>,
}

impl EqualEdges<'_> {
    /// The newest edge like `edge` between the ends. If there is none, `next` becomes it.
    fn find_or_note(
        &mut self,
        ends: [NodeId; 2],
        edge: &Edge,
        next: EdgeId,
    ) -> Result<Option<EdgeId>> {
        if self.read.insert(ends[0]) && self.destination.has_node(ends[0])? {
            for adjacent in self.destination.adjacent(ends[0], Direction::Out)? {
                let held = require_edge(self.destination, adjacent?.edge)?;
                self.note([held.from, held.to], &held, held.id);
            }
        }
        Ok(self.note(ends, edge, next).filter(|&id| id != next))
    }

    /// The id that was first noted for such an edge, which is `id` if none was.
    fn note(&mut self, ends: [NodeId; 2], edge: &Edge, id: EdgeId) -> Option<EdgeId> {
        let print = Fingerprint::of_edge(&edge.label, &edge.properties)?;
        Some(*self.newest.entry((ends, print)).or_insert(id))
    }
}
