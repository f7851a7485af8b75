//! Writes the bytes that liel writes, which is what its signatures are taken over.

use crate::json::{Style, Writer};
use crate::{Error, Result, Snapshot};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Document {
    Export,
    Manifest,
}

/// The whole document, final newline included. Fails on NaN and the infinities.
pub fn write(graph: Snapshot, document: Document) -> Result<String> {
    let mut json = Writer::new(Style::Document);
    json.begin_object();
    json.key("edge_count").integer(graph.edges.len() as i64);
    json.key("edges").begin_array();
    for edge in graph.edges {
        json.begin_object();
        json.key("from_node").integer(edge.from.0);
        json.key("id").integer(edge.id.0);
        json.key("label").text(&edge.label);
        json.key("properties").map(&edge.properties);
        json.key("to_node").integer(edge.to.0);
        json.end_object();
        require_finite(&json, "edge", edge.id.0)?;
    }
    json.end_array();
    if document == Document::Export {
        json.key("export_version").integer(1);
    }
    json.key("liel_format").text("1.0");
    if document == Document::Manifest {
        json.key("manifest_version").integer(1);
    }
    json.key("node_count").integer(graph.nodes.len() as i64);
    json.key("nodes").begin_array();
    for mut node in graph.nodes {
        node.labels.sort_unstable();
        json.begin_object();
        json.key("id").integer(node.id.0);
        json.key("labels").texts(&node.labels);
        json.key("properties").map(&node.properties);
        json.end_object();
        require_finite(&json, "node", node.id.0)?;
    }
    json.end_array();
    json.end_object();
    Ok(json.finish() + "\n")
}

fn require_finite(json: &Writer, kind: &str, id: u32) -> Result<()> {
    if json.wrote_non_finite() {
        let message = format!("{kind} {id} holds NaN or an infinity, which JSON cannot express");
        return Err(Error::Unrepresentable(message));
    }
    Ok(())
}
