//! Many edges at once. One at a time, each edge rewrites the last one of both its ends, wherever
//! that lies; a batch is linked in memory first, so that every slot is written once and in order.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::layout::EdgeEnd;
use crate::{Direction, EdgeId, NodeId, Properties, Result, Writer};

/// An edge that is yet to be added.
pub struct NewEdge<'a> {
    pub from: NodeId,
    pub to: NodeId,
    pub label: &'a str,
    pub properties: Properties,
}

impl Writer {
    /// Returns the first edge's id; the others follow it. A missing end fails before any change.
    pub fn add_edges(&mut self, edges: &[NewEdge]) -> Result<EdgeId> {
        let first = self.next_edge_id().0;
        let mut nodes = FxHashMap::default();
        let mut ends: Vec<[EdgeEnd; 2]> = Vec::with_capacity(edges.len());
        // The stored edges that stop being the newest of a list: id, side, and the next edge.
        let mut overtaken = Vec::new();
        for (edge, id) in edges.iter().zip(first..=u32::MAX) {
            let mut own =
                [edge.from, edge.to].map(|end| EdgeEnd { node: end.0, older: 0, newer: 0 });
            for (side, end) in own.iter_mut().enumerate() {
                let node = match nodes.entry(end.node) {
                    Entry::Occupied(entry) => entry.into_mut(),
                    Entry::Vacant(entry) => entry.insert(self.live_node_slot(NodeId(end.node))?),
                };
                let list = node.list(Direction::BOTH[side]);
                end.older = std::mem::replace(&mut list.newest, id);
                list.length = list.length.wrapping_add(1);
                match end.older.checked_sub(first).and_then(|at| ends.get_mut(at as usize)) {
                    Some(older) => older[side].newer = id,
                    None if end.older > 0 => overtaken.push((end.older, side, id)),
                    None => {}
                }
            }
            ends.push(own);
        }

        overtaken.sort_unstable();
        for (id, side, newer) in overtaken {
            self.relink(id, |slot| slot.end(Direction::BOTH[side]).newer = newer)?;
        }
        for (edge, [from, to]) in edges.iter().zip(ends) {
            let identity = (self.new_uid(), self.version_after(0));
            let mut slot = self
                .unlinked_edge(identity, edge.label, &edge.properties)
                .map_err(|error| error.of_record("edge", self.next_edge_id().0))?;
            (slot.from, slot.to) = (from, to);
            self.reader.meta.edge_count += 1;
            self.push_edge_slot(slot)?;
        }
        let mut nodes: Vec<_> = nodes.into_iter().collect();
        nodes.sort_unstable_by_key(|(id, _)| *id);
        nodes.into_iter().try_for_each(|(id, slot)| self.set_node_slot(NodeId(id), slot))?;
        Ok(EdgeId(first))
    }
}
