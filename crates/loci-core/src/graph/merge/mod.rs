//! Merges one graph, the source, into another, the destination.
//!
//! A merge is planned by reading alone and then applied, so a dry run gives the ids that the real
//! one will, and a refusal changes nothing. Matching is by hash table, in linear time.

mod edges;
mod nodes;
mod review;

pub use review::{Conflict, Review, Side, Warning, review};

use super::identity::Identity;
use super::pack::{copy_edge, copy_node};
use super::records::{require_edge, require_node};
use crate::{EdgeId, NodeId, NodeKind, Reader, Result, Value, Writer};

/// What a matched node takes from the source. Its labels always stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Policy {
    KeepDestination,
    OverwriteFromSource,
    /// Only the properties that it lacks.
    MergeProperties,
}

#[derive(Clone, Debug)]
pub struct Options {
    /// Without one, every plain node is copied.
    pub identity: Option<Identity>,
    /// Whether an exactly equal edge is reused.
    pub idempotent_edges: bool,
    pub policy: Policy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Reuse,
    Create,
    /// For a link between memories.
    CreateWithUid,
    /// For a memory whose key a live memory of the destination holds, with other content.
    CreateForgotten,
}

/// What becomes of one record of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step<Id> {
    pub source: Id,
    pub destination: Id,
    pub action: Action,
}

/// The steps go by rising source id. What the destination has erased has none.
#[derive(Debug, Default)]
pub struct Plan {
    pub nodes: Vec<Step<NodeId>>,
    pub edges: Vec<Step<EdgeId>>,
    /// Where the two sides disagree on a memory.
    pub warnings: Vec<Warning>,
}

impl Plan {
    pub fn new(destination: &Reader, source: &Reader, options: &Options) -> Result<Plan> {
        let mut plan = Plan::default();
        plan.add_nodes(destination, source, options.identity.as_ref())?;
        plan.add_edges(destination, source, options.idempotent_edges)?;
        Ok(plan)
    }

    /// Both graphs must be as they were when the plan was made.
    pub fn apply(&self, destination: &mut Writer, source: &Reader, policy: Policy) -> Result<()> {
        for step in &self.nodes {
            match step.action {
                Action::Reuse => overlay(destination, source, step, policy)?,
                Action::Create | Action::CreateWithUid => {
                    copy_node(destination, source, step.source)?;
                }
                Action::CreateForgotten => {
                    let mut parts = source.node_parts(step.source)?;
                    parts.properties.insert("deleted_at".into(), Value::Int(destination.now));
                    parts.version = destination.version_after(parts.version);
                    destination.add_node_parts(parts)?;
                }
            }
        }
        for step in self.edges.iter().filter(|step| step.action != Action::Reuse) {
            let edge = require_edge(source, step.source)?;
            if let [Some(from), Some(to)] = [edge.from, edge.to].map(|end| self.mapped(end)) {
                copy_edge(destination, &edge, [from, to], step.action == Action::CreateWithUid)?;
            }
        }
        Ok(())
    }

    fn mapped(&self, source: NodeId) -> Option<NodeId> {
        let position = self.nodes.binary_search_by_key(&source, |step| step.source).ok()?;
        Some(self.nodes[position].destination)
    }
}

fn overlay(
    destination: &mut Writer,
    source: &Reader,
    step: &Step<NodeId>,
    policy: Policy,
) -> Result<()> {
    if policy == Policy::KeepDestination || source.node_kind(step.source)? != Some(NodeKind::Plain)
    {
        return Ok(());
    }
    let mut node = require_node(destination, step.destination)?;
    let mut incoming = require_node(source, step.source)?.properties;
    if policy == Policy::MergeProperties {
        incoming.retain(|name, _| !node.properties.contains_key(name));
    }
    if incoming.is_empty() {
        return Ok(());
    }
    node.properties.extend(incoming);
    destination.set_node(node.id, node.labels, node.properties)
}
