//! Writes that take more than one step. Each checks first, so that a refusal changes nothing.

use super::records::{require_edge, require_node};
use crate::{Direction, EdgeId, NewEdge, NodeId, Properties, Reader, Result, Writer};

/// Properties to overlay, and names to remove.
pub struct Patch {
    pub set: Properties,
    pub remove: Vec<String>,
}

impl Patch {
    fn apply(self, mut properties: Properties) -> Properties {
        properties.extend(self.set);
        self.remove.iter().for_each(|name| drop(properties.remove(name)));
        properties
    }
}

/// `labels` replace the node's, if given.
pub fn update_node(
    graph: &mut Writer,
    id: NodeId,
    patch: Patch,
    labels: Option<Vec<String>>,
) -> Result<()> {
    let node = require_node(graph, id)?;
    graph.set_node(id, labels.unwrap_or(node.labels), patch.apply(node.properties))
}

pub fn update_edge(graph: &mut Writer, id: EdgeId, patch: Patch) -> Result<()> {
    let edge = require_edge(graph, id)?;
    graph.set_edge(id, &patch.apply(edge.properties))
}

/// The newest edge that is exactly this one. It walks the shorter of the two lists that would hold it.
pub fn find_equal_edge(graph: &Reader, wanted: &NewEdge) -> Result<Option<EdgeId>> {
    let (node, direction, other) = if graph.degree(wanted.from)?.0 <= graph.degree(wanted.to)?.1 {
        (wanted.from, Direction::Out, wanted.to)
    } else {
        (wanted.to, Direction::In, wanted.from)
    };
    for adjacent in graph.adjacent(node, direction)? {
        let adjacent = adjacent?;
        if adjacent.node == other
            && *adjacent.label == *wanted.label
            && require_edge(graph, adjacent.edge)?.properties == wanted.properties
        {
            return Ok(Some(adjacent.edge));
        }
    }
    Ok(None)
}
