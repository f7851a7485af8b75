//! Decides which node of the destination, old or new, each node of the source becomes.

use std::collections::HashMap;

use super::{Action, Plan, Step, Warning};
use crate::graph::equality::Fingerprint;
use crate::graph::identity::{Identity, Unidentified, by_uid, key_values};
use crate::graph::records::{nodes, require_node};
use crate::{Error, Node, NodeId, NodeKind, Reader, Result, Value};

/// Nodes match when these are equal. A plain node never stands in for a memory.
type Signature = (NodeKind, Fingerprint);

/// What the destination knows of a memory or an entry.
enum Known {
    Not,
    As(NodeId),
    Erased,
    /// Another memory has its key.
    KeyTaken,
}

impl Plan {
    pub(super) fn add_nodes(
        &mut self,
        destination: &Reader,
        source: &Reader,
        identity: Option<&Identity>,
    ) -> Result<()> {
        // Keyed by what a file holds, so hashed with the standard library's random keys.
        let mut matches = HashMap::new();
        if identity.is_some() {
            for node in nodes(destination) {
                let node = node?;
                if let Ok(Some(signature)) = signature(identity, &node) {
                    matches.entry(signature).or_insert(node.id);
                }
            }
        }
        let mut next = destination.next_node_id();
        let mut vectors_checked = false;
        for node in nodes(source) {
            let node = node?;
            let signature = signature(identity, &node).map_err(|why| {
                Error::Merge(format!("source node {} {}", node.id, why.describe()))
            })?;
            let matched = signature.as_ref().and_then(|signature| matches.get(signature)).copied();
            let (id, action) = match (self.look_up(destination, &node)?, matched) {
                (Known::Erased, _) => continue,
                (Known::As(id), _) | (_, Some(id)) => (id, Action::Reuse),
                (Known::KeyTaken, None) => (next, Action::CreateForgotten),
                (Known::Not, None) => (next, Action::Create),
            };
            self.nodes.push(Step { source: node.id, destination: id, action });
            if action != Action::Reuse {
                next.0 += 1;
                matches.extend(signature.map(|signature| (signature, id)));
                if node.kind == NodeKind::Memory && !vectors_checked {
                    vectors_checked = check_vectors(destination, source, node.id)?;
                }
            }
        }
        Ok(())
    }

    fn look_up(&mut self, destination: &Reader, node: &Node) -> Result<Known> {
        if node.kind == NodeKind::Plain {
            return Ok(Known::Not);
        }
        if destination.has_tombstone(node.uid)? {
            return Ok(Known::Erased);
        }
        if let Some(id) = destination.node_by_uid(node.uid)? {
            self.warn_unless_equal(&require_node(destination, id)?, node, "deleted_at");
            return Ok(Known::As(id));
        }
        let holder = match ["scope", "key", "deleted_at"].map(|name| node.properties.get(name)) {
            [Some(Value::Text(scope)), Some(Value::Text(key)), None]
                if node.kind == NodeKind::Memory =>
            {
                destination.key_holder(scope, key)?
            }
            _ => None,
        };
        let Some(holder) = holder else { return Ok(Known::Not) };
        let same = self.warn_unless_equal(&require_node(destination, holder)?, node, "content");
        Ok(if same { Known::As(holder) } else { Known::KeyTaken })
    }

    /// Returns whether the two are equal in the property.
    fn warn_unless_equal(&mut self, ours: &Node, theirs: &Node, property: &str) -> bool {
        let [destination, source] = [ours, theirs]
            .map(|node| node.properties.get(property).cloned().unwrap_or(Value::Null));
        let equal = destination == source;
        if !equal {
            let (identity, property) = (by_uid(ours), Some(property.to_owned()));
            self.warnings.push(Warning {
                identity,
                property,
                destination,
                source,
                overwritten: false,
            });
        }
        equal
    }
}

/// `None` for a node that matches no other. Keys match by value, and rules by identity string.
fn signature(identity: Option<&Identity>, node: &Node) -> Result<Option<Signature>, Unidentified> {
    let print = match identity.filter(|identity| identity.governs(node)) {
        None => None,
        Some(Identity::Keys(keys)) => Fingerprint::of_values(
            key_values(node, keys)
                .map_err(|keys| Unidentified::MissingKeys { label: None, keys })?,
        ),
        Some(rules) => Fingerprint::of_values([&Value::Text(rules.of(node)?)]),
    };
    Ok(print.map(|print| (node.kind, print)))
}

/// A file's vectors are all alike, so one speaks for all. Returns whether the memory has any.
fn check_vectors(destination: &Reader, source: &Reader, memory: NodeId) -> Result<bool> {
    let Some(vector) = source.vectors(memory)?.pop() else { return Ok(false) };
    destination.check_vector(&vector, source.model()).map(|_| true).map_err(|_| {
        let [ours, theirs] = [destination, source].map(|graph| {
            let model = graph.model().unwrap_or("an unnamed model");
            format!("{model} ({} dimensions)", graph.dimensions().unwrap_or(0))
        });
        Error::ModelMismatch(format!(
            "the destination's vectors are from {ours} and the source's from {theirs}; \
             reembed one of them first"
        ))
    })
}
