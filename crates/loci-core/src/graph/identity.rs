//! How nodes of two graphs are told to be the same one, by what they hold.

use std::collections::BTreeMap;

use super::repr::push_value;
use crate::{Node, NodeKind, Value};

#[derive(Clone, Debug)]
pub enum Identity {
    /// The values of these properties, whatever the labels.
    Keys(Vec<String>),
    /// For each label, the properties that identify a node with it.
    Rules(BTreeMap<String, Vec<String>>),
}

/// Why a node has no identity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unidentified {
    /// It lacks these properties. Under rules, `label` is the one that asks for them.
    MissingKeys { label: Option<String>, keys: Vec<String> },
    /// None of these, its labels, has a rule.
    NoRule(Vec<String>),
    /// These of its labels, sorted, all have a rule.
    SeveralRules(Vec<String>),
}

impl Identity {
    /// A memory, a persona entry or a trace is known by its uid, unless a rule names its label.
    pub fn governs(&self, node: &Node) -> bool {
        node.kind == NodeKind::Plain
            || matches!(self, Identity::Rules(rules)
                if node.labels.iter().any(|label| rules.contains_key(label)))
    }

    /// The node's identity string, such as `Task:key='t1'`.
    pub fn of(&self, node: &Node) -> Result<String, Unidentified> {
        let (label, keys) = match self {
            Identity::Keys(keys) => (None, keys),
            Identity::Rules(rules) => {
                let mut ruled: Vec<_> =
                    node.labels.iter().filter_map(|label| rules.get_key_value(label)).collect();
                ruled.sort_unstable();
                match ruled[..] {
                    [(label, keys)] => (Some(label), keys),
                    [] => return Err(Unidentified::NoRule(node.labels.clone())),
                    _ => {
                        let labels = ruled.iter().map(|&(label, _)| label.clone()).collect();
                        return Err(Unidentified::SeveralRules(labels));
                    }
                }
            }
        };
        let values = key_values(node, keys)
            .map_err(|keys| Unidentified::MissingKeys { label: label.cloned(), keys })?;
        let mut identity = label.map_or_else(String::new, |label| format!("{label}:"));
        push_assignments(&mut identity, keys.iter().zip(values));
        Ok(identity)
    }
}

impl Unidentified {
    /// What is wrong, in liel's words, to follow `node 7`.
    pub fn describe(&self) -> String {
        match self {
            Unidentified::MissingKeys { label: None, keys } => {
                format!("is missing node key: {}", keys.join(", "))
            }
            Unidentified::MissingKeys { label: Some(label), keys } => {
                format!("is missing identity rule key: {label}.{}", keys.join(", "))
            }
            Unidentified::NoRule(_) => "does not match any identity rule label".to_owned(),
            Unidentified::SeveralRules(labels) => {
                format!("matches multiple identity rule labels: {}", labels.join(", "))
            }
        }
    }
}

/// The node's value for each key, or else the keys that it lacks.
pub(super) fn key_values<'a>(
    node: &'a Node,
    keys: &[String],
) -> Result<Vec<&'a Value>, Vec<String>> {
    let values: Option<_> = keys.iter().map(|key| node.properties.get(key)).collect();
    values.ok_or_else(|| {
        keys.iter().filter(|key| !node.properties.contains_key(*key)).cloned().collect()
    })
}

/// The identity string of a node that no identity governs.
pub(super) fn by_uid(node: &Node) -> String {
    format!("{:?}:id='{}'", node.kind, node.uid)
}

/// Appends `a=1,b='x'`.
pub(super) fn push_assignments<'a>(
    out: &mut String,
    pairs: impl IntoIterator<Item = (&'a String, &'a Value)>,
) {
    for (position, (name, value)) in pairs.into_iter().enumerate() {
        out.extend([if position == 0 { "" } else { "," }, name, "="]);
        push_value(out, value);
    }
}

/// Labels compare in this order, with their repeats.
pub(super) fn sorted_labels(node: &Node) -> Vec<String> {
    let mut labels = node.labels.clone();
    labels.sort_unstable();
    labels
}
