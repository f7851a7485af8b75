//! Work on a whole file: checking, copying, compacting and repairing it.

mod check;
mod copy;
mod repair;
mod vacuum;

use crate::layout::{Body, EdgeSlot, State};
use crate::memory::Memory;
use crate::{Edge, EdgeId, NodeId, Reader, Result, Uid, Writer};
pub use repair::{RepairReport, repair};

/// All that an id holds, apart from where it lay, so that it can be laid down again.
#[allow(clippy::large_enum_variant, reason = "only a batch of them is held at once")]
enum SavedNode {
    Vacant,
    Removed { uid: Uid, key_hash: Option<Uid> },
    Live { uid: Uid, version: u64, body: Body, vectors: Vec<Vec<f32>> },
}

enum SavedEdge {
    Vacant,
    Removed(Uid),
    Live(Edge),
}

impl Reader {
    /// Adds the stored access counts to a memory's body, which `insert_node` takes them from.
    fn with_access(&self, id: NodeId, body: Body) -> Result<Body> {
        let Body::Memory(memory) = body else { return Ok(body) };
        let access = self.stored_access(id.0)?;
        Ok(Body::Memory(Memory {
            access_count: access.count,
            last_accessed: access.last(),
            ..memory
        }))
    }

    fn save_edge(&self, id: EdgeId, slot: &EdgeSlot) -> Result<SavedEdge> {
        match slot.state {
            State::Vacant => Ok(SavedEdge::Vacant),
            State::Removed => Ok(SavedEdge::Removed(Uid(slot.uid))),
            State::Live => self.edge_from_slot(id, slot).map(SavedEdge::Live),
            _ => Err(self.damaged_edge(id, "is in no known state")),
        }
    }
}

impl Writer {
    /// Gives the node the next id.
    fn restore_node(&mut self, node: SavedNode) -> Result<()> {
        match node {
            SavedNode::Vacant => self.skip_node_ids(NodeId(self.next_node_id().0 + 1)),
            SavedNode::Removed { uid, key_hash } => self.insert_tombstone(uid, key_hash),
            SavedNode::Live { uid, version, body, vectors } => {
                self.insert_node(uid, version, &body, &vectors).map(drop)
            }
        }
    }

    /// Gives the edge the next id.
    fn restore_edge(&mut self, edge: SavedEdge) -> Result<()> {
        match edge {
            SavedEdge::Vacant => self.skip_edge_ids(EdgeId(self.next_edge_id().0 + 1)),
            SavedEdge::Removed(uid) => self.insert_edge_tombstone(uid),
            SavedEdge::Live(edge) => self
                .add_edge_as(
                    (edge.uid, edge.version),
                    edge.from,
                    &edge.label,
                    edge.to,
                    &edge.properties,
                )
                .map(drop),
        }
    }
}
