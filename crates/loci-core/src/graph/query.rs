//! Finds records by label and by equal values. Nodes come from the label and property indexes;
//! edges have none, and are scanned.

use super::records::{require_edge, require_node};
use crate::{Edge, EdgeId, Node, NodeId, Properties, Reader, Result, Value};

#[derive(Clone, Debug)]
pub struct Query {
    /// Any of them; empty for no condition.
    pub labels: Vec<String>,
    /// All of them.
    pub equal: Vec<(String, Value)>,
    /// Only ids above this one.
    pub after: u32,
    pub skip: usize,
    pub limit: usize,
}

impl Query {
    /// Gives `found` each match, by rising id.
    pub fn nodes(&self, graph: &Reader, found: impl FnMut(Node)) -> Result<()> {
        let read =
            |id| Ok(Some(require_node(graph, id)?).filter(|node| self.holds(&node.properties)));
        if !self.labels.is_empty() {
            return self.page(self.candidates(graph)?.into_iter().map(read), found);
        }
        let slots = graph.node_slots(self.after).map(|slot| {
            let (id, slot) = slot?;
            if slot.state.is_live() { read(NodeId(id)) } else { Ok(None) }
        });
        self.page(slots, found)
    }

    /// Gives `found` each match, by rising id.
    pub fn edges(&self, graph: &Reader, found: impl FnMut(Edge)) -> Result<()> {
        let slots = graph.edge_slots(self.after).map(|slot| {
            let (id, slot) = slot?;
            let other_label = |label: &[u8]| self.labels.iter().all(|it| it.as_bytes() != label);
            let ruled_out = !self.labels.is_empty() && slot.inline_label().is_some_and(other_label);
            if !slot.state.is_live() || ruled_out {
                return Ok(None);
            }
            let edge = require_edge(graph, EdgeId(id))?;
            let labelled = self.labels.is_empty() || self.labels.contains(&edge.label);
            Ok((labelled && self.holds(&edge.properties)).then_some(edge))
        });
        self.page(slots, found)
    }

    /// How many nodes match. With no values to compare it reads none of them.
    pub fn count_nodes(&self, graph: &Reader) -> Result<usize> {
        if self.equal.is_empty() && !self.labels.is_empty() {
            return Ok(self.within_page(self.candidates(graph)?.len()));
        }
        if self.is_unconditional() {
            return Ok(self.within_page(graph.node_count() as usize));
        }
        let mut count = 0;
        self.nodes(graph, |_| count += 1).map(|()| count)
    }

    /// How many edges match.
    pub fn count_edges(&self, graph: &Reader) -> Result<usize> {
        if self.is_unconditional() {
            return Ok(self.within_page(graph.edge_count() as usize));
        }
        let mut count = 0;
        self.edges(graph, |_| count += 1).map(|()| count)
    }

    /// The nodes with any of the labels, less those that an index rules out.
    fn candidates(&self, graph: &Reader) -> Result<Vec<NodeId>> {
        let mut all = Vec::new();
        for label in &self.labels {
            let mut fewest: Option<Vec<NodeId>> = None;
            for (property, value) in &self.equal {
                let indexed = graph.indexed_nodes(label, property, value)?;
                fewest = fewest.into_iter().chain(indexed).min_by_key(Vec::len);
            }
            all.extend(fewest.map_or_else(|| graph.nodes_labelled(label), Ok)?);
        }
        all.retain(|id| id.0 > self.after);
        all.sort();
        all.dedup();
        Ok(all)
    }

    fn holds(&self, properties: &Properties) -> bool {
        self.equal.iter().all(|(name, value)| properties.get(name) == Some(value))
    }

    fn is_unconditional(&self) -> bool {
        self.labels.is_empty() && self.equal.is_empty() && self.after == 0
    }

    fn within_page(&self, matches: usize) -> usize {
        matches.saturating_sub(self.skip).min(self.limit)
    }

    fn page<T>(
        &self,
        candidates: impl Iterator<Item = Result<Option<T>>>,
        mut found: impl FnMut(T),
    ) -> Result<()> {
        let matches = candidates.filter_map(Result::transpose);
        // Not `skip`, which would pass over an error too.
        for (position, record) in matches.take(self.skip.saturating_add(self.limit)).enumerate() {
            let record = record?;
            if position >= self.skip {
                found(record);
            }
        }
        Ok(())
    }
}
