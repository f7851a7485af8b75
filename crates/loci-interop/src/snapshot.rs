//! A whole graph in memory, as liel's formats describe one.

use loci_core::{EdgeId, NodeId, Properties};

#[derive(Clone, Debug, PartialEq)]
pub struct NodeRecord {
    pub id: NodeId,
    pub labels: Vec<String>,
    pub properties: Properties,
}

#[derive(Clone, Debug, PartialEq)]
pub struct EdgeRecord {
    pub id: EdgeId,
    pub label: String,
    pub from: NodeId,
    pub to: NodeId,
    pub properties: Properties,
}

/// Records go by rising id, all below the next id, and both ends of each edge are among the nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Snapshot {
    pub nodes: Vec<NodeRecord>,
    pub edges: Vec<EdgeRecord>,
    pub next_node_id: u32,
    pub next_edge_id: u32,
}

impl Snapshot {
    /// Where the node is in `nodes`.
    pub(crate) fn position(&self, id: NodeId) -> Option<usize> {
        self.nodes.binary_search_by_key(&id, |node| node.id).ok()
    }
}
