//! The calls that take two graphs. They answer in the words of liel's reports.

use std::sync::Arc;

use loci_core::graph::diff::{self, Differences};
use loci_core::graph::merge::{self, Plan, Policy, Review};
use loci_core::graph::{Identity, pack};
use loci_core::{Reader, Writer};
use loci_interop::json::{Style, Writer as Json};
use napi_derive::napi;

use super::merge_report::MergeReport;
use super::{Fallible, GraphHandle, Result, reply};
use crate::failure::Failure;

#[napi(object, object_to_js = false)]
pub struct Rule {
    pub label: String,
    pub keys: Vec<String>,
}

#[napi(object, object_to_js = false)]
pub struct IdentityRequest {
    pub keys: Option<Vec<String>>,
    pub rules: Option<Vec<Rule>>,
}

impl IdentityRequest {
    fn decode(self) -> Option<Identity> {
        let rules =
            |rules: Vec<Rule>| rules.into_iter().map(|rule| (rule.label, rule.keys)).collect();
        self.keys.map(Identity::Keys).or(self.rules.map(rules).map(Identity::Rules))
    }
}

#[napi(object, object_to_js = false)]
pub struct MergeRequest {
    pub identity: IdentityRequest,
    pub idempotent_edges: bool,
    pub policy: String,
    pub review: bool,
    pub dry_run: bool,
}

impl GraphHandle {
    fn read_both<T>(
        &self,
        other: &Self,
        read: impl FnOnce(&Reader, &Reader) -> Fallible<T>,
    ) -> Result<T> {
        self.read(|ours| match Arc::ptr_eq(&self.shared, &other.shared) {
            true => read(ours, ours),
            false => other.shared.with(|database| database.read(|theirs| read(ours, theirs))),
        })
    }

    fn write_from<T>(
        &self,
        source: &Self,
        write: impl FnOnce(&mut Writer, &Reader) -> Fallible<T>,
    ) -> Result<T> {
        self.write(|ours| match Arc::ptr_eq(&self.shared, &source.shared) {
            true => Err(Failure::new("INVALID_ARGUMENT", "a graph cannot be merged into itself")),
            false => source.shared.with(|database| database.read(|theirs| write(ours, theirs))),
        })
    }
}

#[napi]
impl GraphHandle {
    #[napi]
    pub fn diff(&self, right: &GraphHandle, identity: IdentityRequest) -> Result<String> {
        self.read_both(right, |left, right| {
            let mut json = Json::new(Style::Tagged);
            json.begin_object();
            for (side, graph) in [("left", left), ("right", right)] {
                json.key(side).object(|json| {
                    json.key("nodes").integer(graph.node_count());
                    json.key("edges").integer(graph.edge_count());
                });
            }
            if let Some(identity) = identity.decode() {
                let (nodes, edges) = diff::by_identity(left, right, &identity)?;
                differences(json.key("nodes"), nodes, |json, name| json.text(&name));
                differences(json.key("edges"), edges, |json, name| json.text(&name));
            } else {
                let (nodes, edges) = diff::by_id(left, right)?;
                differences(json.key("nodes"), nodes, |json, id| json.integer(id.0));
                differences(json.key("edges"), edges, |json, id| json.integer(id.0));
            }
            json.end_object();
            Ok(json.finish())
        })
    }

    #[napi]
    pub fn merge(&self, source: &GraphHandle, request: MergeRequest) -> Result<String> {
        let policy = match request.policy.as_str() {
            "overwrite_from_src" => Policy::OverwriteFromSource,
            "merge_props" => Policy::MergeProperties,
            _ => Policy::KeepDestination,
        };
        let (identity, idempotent_edges) = (request.identity.decode(), request.idempotent_edges);
        let options = merge::Options { identity, idempotent_edges, policy };
        let prepare = |destination: &Reader, source: &Reader| -> Fallible<_> {
            let review = match options.identity.as_ref().filter(|_| request.review) {
                Some(identity) => merge::review(destination, source, identity, policy)?,
                None => Review::default(),
            };
            let plan = match review.conflicts.is_empty() {
                true => Plan::new(destination, source, &options)?,
                false => Plan::default(),
            };
            let under_rules = matches!(options.identity, Some(Identity::Rules(_)));
            Ok(MergeReport { review, plan, under_rules, policy: &request.policy })
        };
        if request.dry_run {
            return self.read_both(source, |ours, theirs| Ok(prepare(ours, theirs)?.to_json()));
        }
        self.write_from(source, |ours, theirs| {
            let report = prepare(ours, theirs)?;
            report.plan.apply(ours, theirs, policy)?;
            Ok(report.to_json())
        })
    }

    #[napi]
    pub fn pack(&self, source: &GraphHandle, labels: Vec<String>) -> Result<String> {
        self.write_from(source, |part, whole| {
            let packed = pack(part, whole, &labels)?;
            Ok(reply::object(|json| {
                json.key("source_nodes").integer(whole.node_count());
                json.key("source_edges").integer(whole.edge_count());
                json.key("nodes_packed").integer(part.node_count());
                json.key("edges_packed").integer(part.edge_count());
                reply::id_map(
                    json.key("node_id_map"),
                    packed.iter().map(|id| id.0.into()).zip(1..),
                );
            }))
        })
    }
}

fn differences<Key>(json: &mut Json, found: Differences<Key>, write: impl Fn(&mut Json, Key)) {
    json.object(|json| {
        json.key("added").array(found.added, &write);
        json.key("removed").array(found.removed, &write);
        json.key("changed").array(found.changed, &write);
    });
}
