//! What differs between two graphs. It costs a sort of each side, and holds no record for long.

use rustc_hash::FxHashMap;

use super::equality::same_properties;
use super::identity::{Identity, by_uid, push_assignments, sorted_labels};
use super::records::{edges, nodes, require_edge, require_node};
use crate::{EdgeId, Error, NodeId, NodeKind, Reader, Result};

/// Each list is sorted. `added` are only on the right.
#[derive(Debug, PartialEq, Eq)]
pub struct Differences<Key> {
    pub added: Vec<Key>,
    pub removed: Vec<Key>,
    pub changed: Vec<Key>,
}

/// Pairs records by id.
pub fn by_id(left: &Reader, right: &Reader) -> Result<(Differences<NodeId>, Differences<EdgeId>)> {
    let node_ids =
        |side: &Reader| side.node_ids().map(|id| id.map(|id| (id, id))).collect::<Result<_>>();
    let edge_ids =
        |side: &Reader| side.edge_ids().map(|id| id.map(|id| (id, id))).collect::<Result<_>>();
    let nodes = compare(node_ids(left)?, node_ids(right)?, |a, b| same_node(left, a, right, b))?;
    let edges = compare(edge_ids(left)?, edge_ids(right)?, |a, b| {
        let (a, b) = (require_edge(left, a)?, require_edge(right, b)?);
        let same_ends = (a.from, a.to) == (b.from, b.to);
        Ok(same_ends && a.label == b.label && same_properties(&a.properties, &b.properties))
    })?;
    Ok((nodes, edges))
}

/// Pairs nodes by identity, which each must have to itself, and compares edges as multisets.
pub fn by_identity(
    left: &Reader,
    right: &Reader,
    identity: &Identity,
) -> Result<(Differences<String>, Differences<String>)> {
    let (left_nodes, right_nodes) =
        (identify(left, "left", identity)?, identify(right, "right", identity)?);
    let (left_edges, right_edges) =
        (describe_edges(left, &left_nodes)?, describe_edges(right, &right_nodes)?);
    let nodes = compare(left_nodes, right_nodes, |a, b| same_node(left, a, right, b))?;
    Ok((nodes, compare(left_edges, right_edges, |(), ()| Ok(true))?))
}

/// Walks two sorted lists together. A repeated key pairs up as often as both sides have it.
fn compare<Key: Ord, Item>(
    left: Vec<(Key, Item)>,
    right: Vec<(Key, Item)>,
    same: impl Fn(Item, Item) -> Result<bool>,
) -> Result<Differences<Key>> {
    let mut found = Differences { added: Vec::new(), removed: Vec::new(), changed: Vec::new() };
    let mut right = right.into_iter().peekable();
    for (key, item) in left {
        while let Some((earlier, _)) = right.next_if(|(other, _)| *other < key) {
            found.added.push(earlier);
        }
        match right.next_if(|(other, _)| *other == key) {
            Some((_, other)) => found.changed.extend((!same(item, other)?).then_some(key)),
            None => found.removed.push(key),
        }
    }
    found.added.extend(right.map(|(key, _)| key));
    Ok(found)
}

fn same_node(left: &Reader, a: NodeId, right: &Reader, b: NodeId) -> Result<bool> {
    let (a, b) = (require_node(left, a)?, require_node(right, b)?);
    let same_labels = a.labels == b.labels || sorted_labels(&a) == sorted_labels(&b);
    Ok(a.kind == b.kind
        && same_labels
        && same_properties(&a.properties, &b.properties)
        && (a.kind == NodeKind::Plain || a.uid == b.uid)
        && (a.kind != NodeKind::Memory || left.vectors(a.id)? == right.vectors(b.id)?))
}

fn identify(graph: &Reader, side: &str, identity: &Identity) -> Result<Vec<(String, NodeId)>> {
    let mut identified = Vec::new();
    for node in nodes(graph) {
        let node = node?;
        let name = if identity.governs(&node) { identity.of(&node) } else { Ok(by_uid(&node)) };
        let name = name.map_err(|why| {
            Error::InvalidArgument(format!("{side} node {} {}", node.id, why.describe()))
        })?;
        identified.push((name, node.id));
    }
    identified.sort_unstable();
    match identified.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some([(name, first), (_, second)]) => Err(Error::InvalidArgument(format!(
            "{side} nodes {first} and {second} have the same identity: {name}"
        ))),
        _ => Ok(identified),
    }
}

/// Each edge as `from -[LABEL a=1]-> to`, sorted.
fn describe_edges(graph: &Reader, nodes: &[(String, NodeId)]) -> Result<Vec<(String, ())>> {
    let names: FxHashMap<NodeId, &str> = nodes.iter().map(|(name, id)| (*id, &**name)).collect();
    let name = |id| names.get(&id).copied().ok_or(Error::NodeNotFound(id));
    let mut described = Vec::new();
    for edge in edges(graph) {
        let edge = edge?;
        let space = if edge.properties.is_empty() { "" } else { " " };
        let mut text = [name(edge.from)?, " -[", &edge.label, space].concat();
        push_assignments(&mut text, &edge.properties);
        text.extend(["]-> ", name(edge.to)?]);
        described.push((text, ()));
    }
    described.sort_unstable();
    Ok(described)
}
