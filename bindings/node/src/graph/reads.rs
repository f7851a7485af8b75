//! The calls that read one graph.

use std::collections::{BTreeMap, BTreeSet};

use loci_core::graph::records::{self, require_edge, require_node};
use loci_core::graph::{Query, Route, walk};
use loci_core::{EdgeId, NodeId, NodeKind, Reader, Value};
use loci_interop::liel::blob::Cursor;
use napi::bindgen_prelude::{Uint8Array, Uint32Array};
use napi_derive::napi;

use super::reply::{self, Rows};
use super::{Fallible, GraphHandle, Result};

#[napi(object, object_to_js = false)]
pub struct RouteRequest {
    pub outgoing: Option<Vec<String>>,
    pub incoming: Option<Vec<String>>,
}

impl From<RouteRequest> for Route {
    fn from(RouteRequest { outgoing, incoming }: RouteRequest) -> Route {
        Route { outgoing, incoming }
    }
}

#[napi(object, object_to_js = false)]
pub struct QueryRequest {
    pub edges: bool,
    pub labels: Vec<String>,
    pub equal: Uint8Array,
    pub after: u32,
    pub skip: u32,
    pub limit: u32,
}

impl QueryRequest {
    /// Whether it is for edges, and the query.
    fn decode(self) -> Fallible<(bool, Query)> {
        let (mut equal, mut cursor) = (Vec::new(), Cursor::new(&self.equal));
        while !cursor.is_empty() {
            equal.extend(cursor.properties()?);
        }
        let (skip, limit) = (self.skip as usize, self.limit as usize);
        Ok((self.edges, Query { labels: self.labels, equal, after: self.after, skip, limit }))
    }
}

fn node_rows(graph: &Reader, ids: Vec<NodeId>) -> Fallible<Vec<String>> {
    let mut rows = Rows::new();
    for id in ids {
        reply::node(rows.row(), &require_node(graph, id)?);
    }
    Ok(rows.finish())
}

fn edge_rows(graph: &Reader, ids: Vec<EdgeId>) -> Fallible<Vec<String>> {
    let mut rows = Rows::new();
    for id in ids {
        reply::edge(rows.row(), &require_edge(graph, id)?);
    }
    Ok(rows.finish())
}

#[napi]
impl GraphHandle {
    #[napi]
    pub fn node(&self, id: u32) -> Result<String> {
        let node = self.read(|graph| Ok(graph.node(NodeId(id))?))?;
        Ok(node.map_or("null".into(), |node| reply::value(|json| reply::node(json, &node))))
    }

    #[napi]
    pub fn edge(&self, id: u32) -> Result<String> {
        let edge = self.read(|graph| Ok(graph.edge(EdgeId(id))?))?;
        Ok(edge.map_or("null".into(), |edge| reply::value(|json| reply::edge(json, &edge))))
    }

    #[napi]
    pub fn node_by_uid(&self, uid: String) -> Result<Option<u32>> {
        self.read(|graph| Ok(graph.node_by_uid(uid.parse()?)?.map(|id| id.0)))
    }

    #[napi]
    pub fn uid_of_node(&self, id: u32) -> Result<String> {
        self.read(|graph| Ok(require_node(graph, NodeId(id))?.uid.to_string()))
    }

    #[napi]
    pub fn incident_edges(&self, node: u32, route: RouteRequest) -> Result<Vec<String>> {
        self.read(|graph| {
            edge_rows(graph, walk::incident_edges(graph, NodeId(node), &route.into())?)
        })
    }

    #[napi]
    pub fn edges_between(&self, nodes: Vec<u32>) -> Result<Vec<String>> {
        let nodes: Vec<_> = nodes.into_iter().map(NodeId).collect();
        self.read(|graph| edge_rows(graph, walk::edges_between(graph, &nodes)?))
    }

    #[napi]
    pub fn neighbors(&self, node: u32, route: RouteRequest) -> Result<Vec<String>> {
        self.read(|graph| node_rows(graph, walk::neighbors(graph, NodeId(node), &route.into())?))
    }

    /// Four rows for each node: its depth, id, labels and properties. Walks give many, and
    /// JavaScript makes the objects around them quicker than it parses them.
    #[napi]
    pub fn walk(
        &self,
        start: u32,
        depth: u32,
        route: RouteRequest,
        depth_first: bool,
    ) -> Result<Vec<String>> {
        let search = if depth_first { walk::depth_first } else { walk::breadth_first };
        self.read(|graph| {
            let mut rows = Rows::new();
            for visit in search(graph, NodeId(start), depth, &route.into())? {
                let node = require_node(graph, visit.node)?;
                rows.row().integer(visit.depth);
                rows.row().integer(node.id.0);
                rows.row().texts(&node.labels);
                rows.row().map(&node.properties);
            }
            Ok(rows.finish())
        })
    }

    /// Breadth first, with the edge that led to each node.
    #[napi]
    pub fn tree(&self, start: u32, depth: u32, route: RouteRequest) -> Result<Vec<String>> {
        self.read(|graph| {
            let mut rows = Rows::new();
            for visit in walk::breadth_first(graph, NodeId(start), depth, &route.into())? {
                let (node, edge) =
                    (require_node(graph, visit.node)?, require_edge(graph, visit.edge)?);
                rows.row().object(|json| {
                    reply::node(json.key("node"), &node);
                    reply::edge(json.key("edge"), &edge);
                    json.key("depth").integer(visit.depth);
                });
            }
            Ok(rows.finish())
        })
    }

    #[napi]
    pub fn shortest_path(&self, start: u32, goal: u32, route: RouteRequest) -> Result<Vec<String>> {
        self.read(|graph| {
            let path = walk::shortest_path(graph, NodeId(start), NodeId(goal), &route.into())?;
            node_rows(graph, path.unwrap_or_default())
        })
    }

    #[napi]
    pub fn fetch(&self, query: QueryRequest) -> Result<Vec<String>> {
        self.read(|graph| {
            let mut rows = Rows::new();
            match query.decode()? {
                (true, query) => query.edges(graph, |edge| reply::edge(rows.row(), &edge))?,
                (false, query) => query.nodes(graph, |node| reply::node(rows.row(), &node))?,
            }
            Ok(rows.finish())
        })
    }

    #[napi]
    pub fn count(&self, query: QueryRequest) -> Result<u32> {
        self.read(|graph| match query.decode()? {
            (true, query) => Ok(query.count_edges(graph)? as u32),
            (false, query) => Ok(query.count_nodes(graph)? as u32),
        })
    }

    #[napi]
    pub fn degrees(&self) -> Result<Uint32Array> {
        self.read(|graph| {
            let mut rows = Vec::new();
            for id in graph.node_ids() {
                let id = id?;
                match graph.degree(id)? {
                    (0, 0) => {}
                    (outgoing, incoming) => rows.extend([id.0, outgoing, incoming]),
                }
            }
            Ok(rows.into())
        })
    }

    #[napi]
    pub fn indexes(&self) -> Result<String> {
        self.read(|graph| {
            Ok(reply::value(|json| {
                json.array(graph.indexes(), |json, (label, property)| {
                    json.object(|json| {
                        json.key("label").text(label);
                        json.key("property").text(property);
                    });
                });
            }))
        })
    }

    #[napi]
    pub fn info(&self) -> Result<String> {
        self.with(|database| {
            let on_disk =
                database.path().and_then(|path| path.metadata().ok()).map(|file| file.len());
            database.read(|graph| {
                let size = self.liel_size.or(on_disk).unwrap_or(graph.size());
                Ok(reply::object(|json| {
                    json.key("nodeCount").integer(graph.node_count());
                    json.key("edgeCount").integer(graph.edge_count());
                    json.key("fileSize").integer(size as i64);
                }))
            })
        })
    }

    #[napi]
    pub fn memory_of_node(&self, id: u32) -> Result<Option<String>> {
        let node = self.read(|graph| Ok(graph.node(NodeId(id))?))?;
        Ok(node.filter(|node| node.kind == NodeKind::Memory).map(|node| node.uid.to_string()))
    }

    /// Decodes only plain nodes: the slot of any other tells its one label.
    #[napi]
    pub fn node_labels(&self) -> Result<String> {
        self.read(|graph| {
            let mut counts = BTreeMap::new();
            for id in graph.node_ids() {
                let id = id?;
                let labels = match graph.node_kind(id)? {
                    Some(kind) if kind != NodeKind::Plain => BTreeSet::from([kind.label().into()]),
                    _ => BTreeSet::from_iter(require_node(graph, id)?.labels),
                };
                labels.into_iter().for_each(|label| *counts.entry(label).or_insert(0) += 1);
            }
            let counts = counts.into_iter().map(|(label, count)| (label, Value::Int(count)));
            Ok(reply::value(|json| {
                json.map(&counts.collect());
            }))
        })
    }

    #[napi]
    pub fn label_counts(&self) -> Result<String> {
        self.read(|graph| {
            let (mut of_nodes, mut of_edges) = (BTreeMap::new(), BTreeMap::new());
            for node in records::nodes(graph) {
                node?.labels.into_iter().for_each(|label| *of_nodes.entry(label).or_insert(0) += 1);
            }
            for edge in records::edges(graph) {
                *of_edges.entry(edge?.label).or_insert(0) += 1;
            }
            Ok(reply::object(|json| {
                json.key("node_count").integer(graph.node_count());
                json.key("edge_count").integer(graph.edge_count());
                for (name, counts) in [("node_labels", of_nodes), ("edge_labels", of_edges)] {
                    let counts =
                        counts.into_iter().map(|(label, count)| (label, Value::Int(count)));
                    json.key(name).map(&counts.collect());
                }
            }))
        })
    }

    #[napi]
    pub fn check(&self) -> Result<Vec<String>> {
        self.with(|database| Ok(database.check()?))
    }
}
