//! Copies part of a graph.

use super::records::{require_edge, require_node};
use super::walk::edges_between;
use crate::{Edge, EdgeId, NodeId, NodeKind, Reader, Result, Writer};

/// Copies the nodes with any of the labels, and the edges between them, into an empty graph.
/// Returns the nodes' old ids, which rise as their new ones do.
pub fn pack(destination: &mut Writer, source: &Reader, labels: &[String]) -> Result<Vec<NodeId>> {
    let mut chosen = Vec::new();
    for label in labels {
        chosen.extend(source.nodes_labelled(label)?);
    }
    chosen.sort();
    chosen.dedup();
    let first = destination.next_node_id().0;
    for &id in &chosen {
        copy_node(destination, source, id)?;
    }
    for id in edges_between(source, &chosen)? {
        let edge = require_edge(source, id)?;
        let ends = [edge.from, edge.to]
            .map(|end| NodeId(first + chosen.partition_point(|&id| id < end) as u32));
        copy_edge(destination, &edge, ends, is_link(source, &edge)?)?;
    }
    // Last, since filling an index at once is quicker than keeping it up to date.
    for (label, property) in source.indexes().iter().filter(|(label, _)| labels.contains(label)) {
        destination.create_index(label, property)?;
    }
    Ok(chosen)
}

/// A plain node's copy is a new node. Any other keeps its uid, which is its public id.
pub(super) fn copy_node(destination: &mut Writer, source: &Reader, id: NodeId) -> Result<NodeId> {
    if source.node_kind(id)? != Some(NodeKind::Plain) {
        return destination.copy_node(source, id);
    }
    let node = require_node(source, id)?;
    destination.add_node(node.labels, node.properties)
}

pub(super) fn copy_edge(
    destination: &mut Writer,
    edge: &Edge,
    [from, to]: [NodeId; 2],
    keep_uid: bool,
) -> Result<EdgeId> {
    if keep_uid {
        destination.add_edge_as((edge.uid, edge.version), from, &edge.label, to, &edge.properties)
    } else {
        destination.add_edge(from, &edge.label, to, &edge.properties)
    }
}

/// Whether the edge joins two memories, so that its uid is a public id too.
pub(super) fn is_link(graph: &Reader, edge: &Edge) -> Result<bool> {
    let is_memory = |id| Ok::<_, crate::Error>(graph.node_kind(id)? == Some(NodeKind::Memory));
    Ok(is_memory(edge.from)? && is_memory(edge.to)?)
}
