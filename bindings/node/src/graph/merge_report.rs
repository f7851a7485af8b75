//! liel's merge report, to the letter of its messages.

use loci_core::NodeId;
use loci_core::graph::Unidentified;
use loci_core::graph::merge::{Action, Conflict, Plan, Review, Side, Step, Warning};
use loci_core::graph::repr::repr;
use loci_interop::json::Writer as Json;

use super::reply;

pub struct MergeReport<'a> {
    pub review: Review,
    pub plan: Plan,
    pub under_rules: bool,
    /// As the caller spelled it.
    pub policy: &'a str,
}

impl MergeReport<'_> {
    pub fn to_json(&self) -> String {
        reply::object(|json| {
            let warnings = self.review.warnings.iter().chain(&self.plan.warnings);
            json.key("conflicts").array(&self.review.conflicts, |json, conflict| {
                json.object(|json| self.conflict(json, conflict));
            });
            json.key("can_merge").value(&loci_core::Value::Bool(self.review.conflicts.is_empty()));
            json.key("warnings").array(warnings, |json, warning| {
                json.object(|json| self.warning(json, warning));
            });
            steps(json, "node", &self.plan.nodes, |id| id.0);
            steps(json, "edge", &self.plan.edges, |id| id.0);
        })
    }

    fn conflict(&self, json: &mut Json, conflict: &Conflict) {
        let (kind, message) = match conflict {
            Conflict::Unidentified { side, node, why } => {
                json.key("node_id").integer(node.0);
                let message = format!("{} node {node} {}", put_side(json, *side), why.describe());
                (put_reason(json, why), message)
            }
            Conflict::Duplicate { side, identity, nodes } => {
                put_group(json, identity, nodes);
                let (kind, what) = match self.under_rules {
                    true => ("duplicate_identity_rule", "identity rule"),
                    false => ("duplicate_node_key", "node key"),
                };
                (kind, format!("{} {what} is not unique: {identity}", put_side(json, *side)))
            }
            Conflict::Ambiguous { identity, nodes } => {
                put_group(json, identity, nodes);
                let message =
                    format!("destination has multiple nodes matching source identity {identity}");
                ("ambiguous_destination_node_key", message)
            }
        };
        json.key("type").text(kind);
        json.key("message").text(&message);
    }

    fn warning(&self, json: &mut Json, warning: &Warning) {
        let (identity, policy) = (&warning.identity, self.policy);
        let (kind, resolution, message) = if let Some(property) = &warning.property {
            json.key("property").text(property);
            let resolution =
                if warning.overwritten { "destination_overwritten" } else { "source_ignored" };
            let name = repr(&property.as_str().into());
            let message = format!("{identity} property {name} differs; {resolution} by {policy}");
            ("node_property_conflict", resolution, message)
        } else {
            let message = format!("{identity} labels differ; destination labels are kept");
            ("node_label_difference", "destination_labels_kept", message)
        };
        json.key("type").text(kind);
        json.key("identity").text(identity);
        json.key("destination").value(&warning.destination);
        json.key("source").value(&warning.source);
        json.key("policy").text(policy);
        json.key("resolution").text(resolution);
        json.key("message").text(&message);
    }
}

/// Writes the side, and returns its name.
fn put_side(json: &mut Json, side: Side) -> &'static str {
    let name = if side == Side::Source { "source" } else { "destination" };
    json.key("side").text(name);
    name
}

/// Writes the reason's fields, and returns its type.
fn put_reason(json: &mut Json, why: &Unidentified) -> &'static str {
    let (kind, field, names) = match why {
        Unidentified::MissingKeys { label: None, keys } => {
            ("missing_node_key", "missing_keys", keys)
        }
        Unidentified::MissingKeys { label: Some(label), keys } => {
            json.key("label").text(label);
            ("missing_identity_rule_key", "missing_keys", keys)
        }
        Unidentified::NoRule(labels) => ("unmatched_identity_rule", "labels", labels),
        Unidentified::SeveralRules(labels) => ("multiple_identity_rules", "labels", labels),
    };
    json.key(field).texts(names);
    kind
}

fn put_group(json: &mut Json, identity: &str, nodes: &[NodeId]) {
    json.key("identity").text(identity);
    json.key("node_ids").array(nodes, |json, id| json.integer(id.0));
}

fn steps<Id: Copy>(json: &mut Json, kind: &str, steps: &[Step<Id>], number: fn(Id) -> u32) {
    let reused = steps.iter().filter(|step| step.action == Action::Reuse).count();
    json.key(&format!("{kind}s_created")).integer((steps.len() - reused) as i64);
    json.key(&format!("{kind}s_reused")).integer(reused as i64);
    let pairs = steps.iter().map(|step| (number(step.source).into(), number(step.destination)));
    reply::id_map(json.key(&format!("{kind}_id_map")), pairs);
}
