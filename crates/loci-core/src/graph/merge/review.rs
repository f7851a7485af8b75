//! Looks a merge over before it happens: what blocks it, and what it will paper over.

use super::Policy;
use crate::graph::equality::same;
use crate::graph::identity::{Identity, Unidentified, sorted_labels};
use crate::graph::records::{nodes, require_node};
use crate::{NodeId, NodeKind, Reader, Result, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Source,
    Destination,
}

/// A reason why two graphs cannot be merged under an identity.
#[derive(Debug, PartialEq, Eq)]
pub enum Conflict {
    Unidentified {
        side: Side,
        node: NodeId,
        why: Unidentified,
    },
    Duplicate {
        side: Side,
        identity: String,
        nodes: Vec<NodeId>,
    },
    /// Under a key, one source node has several nodes of the destination to choose from.
    Ambiguous {
        identity: String,
        nodes: Vec<NodeId>,
    },
}

/// A difference between two nodes with one identity.
#[derive(Debug, PartialEq)]
pub struct Warning {
    pub identity: String,
    /// `None` for the labels, which are then the two values, sorted.
    pub property: Option<String>,
    pub destination: Value,
    pub source: Value,
    /// Whether the source's value wins.
    pub overwritten: bool,
}

/// In liel's order. Where there are conflicts there are no warnings.
#[derive(Debug, Default, PartialEq)]
pub struct Review {
    pub conflicts: Vec<Conflict>,
    pub warnings: Vec<Warning>,
}

/// Sorted.
type Identified = Vec<(String, NodeId)>;

pub fn review(
    destination: &Reader,
    source: &Reader,
    identity: &Identity,
    policy: Policy,
) -> Result<Review> {
    let mut review = Review::default();
    let theirs = identify(source, Side::Source, identity, &mut review.conflicts)?;
    let ours = identify(destination, Side::Destination, identity, &mut review.conflicts)?;
    let mut pairs = Vec::new();
    let mut candidates = groups(&ours).peekable();
    for group in groups(&theirs) {
        let [(name, their_id)] = group else { continue };
        while candidates.next_if(|group| group[0].0 < *name).is_some() {}
        match candidates.next_if(|group| group[0].0 == *name) {
            Some([(_, our_id)]) => pairs.push((name, *our_id, *their_id)),
            Some(several) if matches!(identity, Identity::Keys(_)) => {
                let conflict = Conflict::Ambiguous { identity: name.clone(), nodes: ids(several) };
                review.conflicts.push(conflict);
            }
            _ => {}
        }
    }
    if !review.conflicts.is_empty() {
        return Ok(review);
    }
    for (name, our_id, their_id) in pairs {
        let (ours, theirs) = (require_node(destination, our_id)?, require_node(source, their_id)?);
        let mut warn = |property: Option<&String>, destination, source| {
            let may_change = property.is_some() && ours.kind == NodeKind::Plain;
            review.warnings.push(Warning {
                identity: name.clone(),
                property: property.cloned(),
                destination,
                source,
                overwritten: may_change && policy == Policy::OverwriteFromSource,
            });
        };
        for (property, value) in &ours.properties {
            if let Some(other) = theirs.properties.get(property).filter(|other| !same(value, other))
            {
                warn(Some(property), value.clone(), other.clone());
            }
        }
        let [our_labels, their_labels] = [&ours, &theirs]
            .map(|node| Value::List(sorted_labels(node).into_iter().map(Value::Text).collect()));
        if our_labels != their_labels {
            warn(None, our_labels, their_labels);
        }
    }
    Ok(review)
}

fn identify(
    graph: &Reader,
    side: Side,
    identity: &Identity,
    conflicts: &mut Vec<Conflict>,
) -> Result<Identified> {
    let mut identified = Vec::new();
    for node in nodes(graph) {
        let node = node?;
        if !identity.governs(&node) {
            continue;
        }
        match identity.of(&node) {
            Ok(name) => identified.push((name, node.id)),
            // The destination may hold nodes that the identity says nothing about.
            Err(Unidentified::NoRule(_) | Unidentified::MissingKeys { label: None, .. })
                if side == Side::Destination => {}
            Err(why) => conflicts.push(Conflict::Unidentified { side, node: node.id, why }),
        }
    }
    identified.sort_unstable();
    conflicts.extend(groups(&identified).filter(|group| group.len() > 1).map(|group| {
        Conflict::Duplicate { side, identity: group[0].0.clone(), nodes: ids(group) }
    }));
    Ok(identified)
}

fn groups(identified: &Identified) -> impl Iterator<Item = &[(String, NodeId)]> {
    identified.chunk_by(|a, b| a.0 == b.0)
}

fn ids(group: &[(String, NodeId)]) -> Vec<NodeId> {
    group.iter().map(|(_, id)| *id).collect()
}
