//! Between a snapshot and a database.
//!
//! liel's formats have no place for a node's kind, uid or vectors. A memory or an entry carries them
//! in one more property, so that it comes back whole and a signature covers its vectors.

use base64::prelude::{BASE64_STANDARD, Engine};
use loci_core::graph::records;
use loci_core::{
    EdgeId, Error, NewEdge, NodeId, NodeKind, NodeParts, Properties, Reader, Result, Value, Writer,
};

use crate::{EdgeRecord, NodeRecord, Snapshot};

/// `{id, kind}`, and for a memory with vectors `{model, vectors}`: little-endian f32s in base64.
const CARRIER: &str = "_loci";

impl Snapshot {
    /// Everything in a database that liel's formats can express.
    pub fn of(graph: &Reader) -> Result<Snapshot> {
        let node = |id: Result<NodeId>| {
            let id = id?;
            let (labels, properties) = match graph.node_kind(id)? {
                Some(NodeKind::Plain) => {
                    records::require_node(graph, id).map(|node| (node.labels, node.properties))?
                }
                _ => carry(graph.node_parts(id)?),
            };
            Ok(NodeRecord { id, labels, properties })
        };
        let edges = records::edges(graph).map(|edge| {
            edge.map(|loci_core::Edge { id, label, from, to, properties, .. }| EdgeRecord {
                id,
                label,
                from,
                to,
                properties,
            })
        });
        Ok(Snapshot {
            nodes: graph.node_ids().map(node).collect::<Result<_>>()?,
            edges: edges.collect::<Result<_>>()?,
            next_node_id: graph.next_node_id().0,
            next_edge_id: graph.next_edge_id().0,
        })
    }

    /// Fills an empty database, keeping the ids and their gaps.
    pub fn load(mut self, graph: &mut Writer) -> Result<()> {
        for node in self.nodes {
            let id = node.id;
            graph.skip_node_ids(id)?;
            add_node(graph, node).map_err(|error| error.of_record("node", id.0))?;
        }
        for run in self.edges.chunk_by_mut(|edge, next| edge.id.0 + 1 == next.id.0) {
            graph.skip_edge_ids(run[0].id)?;
            let edges = run.iter_mut().map(|EdgeRecord { label, from, to, properties, .. }| {
                NewEdge { from: *from, to: *to, label, properties: std::mem::take(properties) }
            });
            graph.add_edges(&edges.collect::<Vec<_>>())?;
        }
        graph.skip_node_ids(NodeId(self.next_node_id))?;
        graph.skip_edge_ids(EdgeId(self.next_edge_id))
    }
}

/// A node that another program has edited until it is no memory stays a plain node, carrier and all.
fn add_node(graph: &mut Writer, node: NodeRecord) -> Result<NodeId> {
    match unpack(&node).map(|parts| graph.add_node_parts(parts)) {
        None | Some(Err(Error::InvalidArgument(_) | Error::ModelMismatch(_))) => {
            graph.add_node(node.labels, node.properties)
        }
        Some(outcome) => outcome,
    }
}

fn carry(mut parts: NodeParts) -> (Vec<String>, Properties) {
    let carrier = carrier_of(&parts);
    parts.properties.insert(CARRIER.to_owned(), Value::Map(carrier));
    (parts.labels, parts.properties)
}

fn carrier_of(parts: &NodeParts) -> Properties {
    let mut fields =
        vec![("id", Value::Text(parts.uid.to_string())), ("kind", parts.kind.label().into())];
    if !parts.vectors.is_empty() {
        let encode = |vector: &Vec<f32>| {
            let bytes: Vec<u8> = vector.iter().flat_map(|value| value.to_le_bytes()).collect();
            Value::Text(BASE64_STANDARD.encode(bytes))
        };
        fields.push(("model", parts.model.clone().map_or(Value::Null, Value::Text)));
        fields.push(("vectors", Value::List(parts.vectors.iter().map(encode).collect())));
    }
    fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

/// `None` unless the node has a carrier exactly as `carry` writes one.
fn unpack(node: &NodeRecord) -> Option<NodeParts> {
    let Value::Map(carrier) = node.properties.get(CARRIER)? else { return None };
    let text = |name| match carrier.get(name)? {
        Value::Text(text) => Some(text.as_str()),
        _ => None,
    };
    let decode = |vector: &Value| {
        let Value::Text(encoded) = vector else { return None };
        let bytes = BASE64_STANDARD.decode(encoded).ok()?;
        Some(bytes.as_chunks().0.iter().map(|value| f32::from_le_bytes(*value)).collect())
    };
    let vectors = match carrier.get("vectors") {
        Some(Value::List(vectors)) => vectors.iter().map(decode).collect::<Option<_>>()?,
        _ => Vec::new(),
    };
    let mut properties = node.properties.clone();
    properties.remove(CARRIER);
    // The time of its last known change, so that in a sync an old export does not outvote a newer copy.
    let changed =
        ["deleted_at", "timestamp"].iter().find_map(|name| match properties.get(*name)? {
            Value::Int(time) => u64::try_from(*time).ok(),
            _ => None,
        });
    let parts = NodeParts {
        kind: NodeKind::OWNED.into_iter().find(|kind| Some(kind.label()) == text("kind"))?,
        uid: text("id")?.parse().ok()?,
        version: changed.unwrap_or(0),
        labels: node.labels.clone(),
        properties,
        vectors,
        model: text("model").map(str::to_owned),
    };
    (carrier_of(&parts) == *carrier).then_some(parts)
}
