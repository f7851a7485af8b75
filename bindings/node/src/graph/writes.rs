//! The calls that change a graph. JavaScript has checked the values, their depth and their size.

use loci_core::graph::edit::{self, Patch};
use loci_core::graph::records::{require_edge, require_node};
use loci_core::{EdgeId, NewEdge, NodeId};
use loci_interop::liel::blob::Cursor;
use napi_derive::napi;

use super::{Fallible, GraphHandle, Result, reply};

fn read_edge<'a>(cursor: &mut Cursor<'a>) -> Fallible<NewEdge<'a>> {
    let (from, to) = (NodeId(cursor.u32()?), NodeId(cursor.u32()?));
    Ok(NewEdge { from, to, label: cursor.text()?, properties: cursor.properties()? })
}

fn read_patch(set: &[u8], remove: Vec<String>) -> Fallible<Patch> {
    Ok(Patch { set: Cursor::new(set).properties()?, remove })
}

#[napi]
impl GraphHandle {
    #[napi]
    pub fn add_nodes(&self, records: &[u8]) -> Result<u32> {
        self.write(|graph| {
            let (first, mut cursor) = (graph.next_node_id(), Cursor::new(records));
            while !cursor.is_empty() {
                graph.add_node(cursor.texts()?, cursor.properties()?)?;
            }
            Ok(first.0)
        })
    }

    #[napi]
    pub fn add_edges(&self, records: &[u8]) -> Result<u32> {
        self.write(|graph| {
            let (mut edges, mut cursor) = (Vec::new(), Cursor::new(records));
            while !cursor.is_empty() {
                edges.push(read_edge(&mut cursor)?);
            }
            Ok(graph.add_edges(&edges)?.0)
        })
    }

    #[napi]
    pub fn add_node(&self, record: &[u8]) -> Result<String> {
        self.write(|graph| {
            let mut cursor = Cursor::new(record);
            let id = graph.add_node(cursor.texts()?, cursor.properties()?)?;
            let node = require_node(graph, id)?;
            Ok(reply::value(|json| reply::node(json, &node)))
        })
    }

    #[napi]
    pub fn add_edge(&self, record: &[u8], reuse_equal: bool) -> Result<String> {
        self.write(|graph| {
            let edge = read_edge(&mut Cursor::new(record))?;
            let equal = if reuse_equal { edit::find_equal_edge(graph, &edge)? } else { None };
            let add = || graph.add_edge(edge.from, edge.label, edge.to, &edge.properties);
            let id = equal.map_or_else(add, Ok)?;
            let edge = require_edge(graph, id)?;
            Ok(reply::value(|json| reply::edge(json, &edge)))
        })
    }

    #[napi]
    pub fn update_node(
        &self,
        id: u32,
        set: &[u8],
        remove: Vec<String>,
        labels: Option<Vec<String>>,
    ) -> Result<()> {
        self.write(|graph| {
            Ok(edit::update_node(graph, NodeId(id), read_patch(set, remove)?, labels)?)
        })
    }

    #[napi]
    pub fn update_edge(&self, id: u32, set: &[u8], remove: Vec<String>) -> Result<()> {
        self.write(|graph| Ok(edit::update_edge(graph, EdgeId(id), read_patch(set, remove)?)?))
    }

    #[napi]
    pub fn delete_node(&self, id: u32) -> Result<()> {
        self.write(|graph| Ok(graph.delete_node(NodeId(id))?))
    }

    #[napi]
    pub fn delete_edge(&self, id: u32) -> Result<()> {
        self.write(|graph| Ok(graph.delete_edge(EdgeId(id))?))
    }

    #[napi]
    pub fn create_index(&self, label: String, property: String) -> Result<bool> {
        self.write(|graph| Ok(graph.create_index(&label, &property)?))
    }

    #[napi]
    pub fn drop_index(&self, label: String, property: String) -> Result<bool> {
        self.write(|graph| Ok(graph.drop_index(&label, &property)?))
    }

    #[napi]
    pub fn clear(&self) -> Result<()> {
        self.write(|graph| Ok(graph.clear()?))
    }

    #[napi]
    pub fn repair_adjacency(&self) -> Result<String> {
        self.write(|graph| {
            graph.repair_adjacency()?;
            Ok(reply::object(|json| {
                json.key("nodesRewritten").integer(graph.node_count());
                json.key("edgesRelinked").integer(graph.edge_count());
            }))
        })
    }

    #[napi]
    pub fn vacuum(&self) -> Result<()> {
        self.with(|database| Ok(database.vacuum()?))
    }
}
