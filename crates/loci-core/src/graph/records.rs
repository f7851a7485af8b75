//! Whole records, for the algorithms that need more than edge lists.

use crate::{Edge, EdgeId, Error, Node, NodeId, Reader, Result};

pub fn require_node(graph: &Reader, id: NodeId) -> Result<Node> {
    graph.node(id)?.ok_or(Error::NodeNotFound(id))
}

pub fn require_edge(graph: &Reader, id: EdgeId) -> Result<Edge> {
    graph.edge(id)?.ok_or(Error::EdgeNotFound(id))
}

/// Every node, by rising id.
pub fn nodes(graph: &Reader) -> impl Iterator<Item = Result<Node>> {
    graph.node_ids().map(|id| require_node(graph, id?))
}

/// Every edge, by rising id.
pub fn edges(graph: &Reader) -> impl Iterator<Item = Result<Edge>> {
    graph.edge_ids().map(|id| require_edge(graph, id?))
}
