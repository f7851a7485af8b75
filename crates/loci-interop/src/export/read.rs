//! Reads an export, one record at a time, and renumbers it from 1.

use loci_core::{EdgeId, NodeId, Properties, Value};

use crate::json::Parser;
use crate::{EdgeRecord, Error, NodeRecord, Result, Snapshot};

/// An export's graph, numbered from 1 in the order of the ids that it came with.
#[derive(Debug)]
pub struct Imported {
    pub graph: Snapshot,
    /// The id that each node had in the export.
    pub node_ids: Vec<i64>,
    /// The id that each edge had in the export.
    pub edge_ids: Vec<i64>,
}

type Node = (Vec<String>, Properties);
type Edge = (String, [i64; 2], Properties);

/// Broken JSON is [`Error::Syntax`] wherever it is; any other fault is [`Error::Shape`].
pub fn read(bytes: &[u8]) -> Result<Imported> {
    let mut parser = Parser::new(bytes)?;
    let mut version = None;
    let mut nodes = Err(shape("the export needs a \"nodes\" array"));
    let mut edges = Err(shape("the export needs an \"edges\" array"));
    if parser.peek() == Some(b'{') {
        parser.object(|parser, key| {
            match (key.as_str(), parser.peek()) {
                ("nodes", Some(b'[')) => nodes = records(parser, "nodes", node)?,
                ("edges", Some(b'[')) => edges = records(parser, "edges", edge)?,
                ("export_version", _) => version = Some(parser.value()?),
                _ => drop(parser.value()?),
            }
            Ok(())
        })?;
    } else {
        parser.value()?;
    }
    parser.finish()?;
    if version != Some(Value::Int(1)) {
        return Err(shape("a graph export is an object whose \"export_version\" is 1"));
    }
    renumber(nodes?, edges?)
}

/// The outer error is the JSON's, the inner the first record's that has the wrong shape.
fn records<T>(
    parser: &mut Parser,
    list: &str,
    convert: fn(&mut Fields) -> Result<T>,
) -> Result<Result<Vec<(i64, T)>>> {
    let mut records = Ok(Vec::new());
    parser.array(|parser| {
        let item = parser.value()?;
        if let Ok(so_far) = &mut records {
            let record = Fields::of(item)
                .and_then(|mut fields| Ok((fields.integer("id")?, convert(&mut fields)?)));
            match record {
                Ok(record) => so_far.push(record),
                Err(error) => {
                    records = Err(shape(format!("the record at {list}[{}] {error}", so_far.len())))
                }
            }
        }
        Ok(())
    })?;
    Ok(records.and_then(|mut records| {
        records.sort_by_key(|(id, _)| *id);
        match records.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(shape(format!("two of the {list} have the id {}", pair[0].0))),
            None => Ok(records),
        }
    }))
}

fn node(fields: &mut Fields) -> Result<Node> {
    let labels = fields.take("labels", "an array of strings", |value| match value {
        Value::List(items) => items.into_iter().map(into_text).collect(),
        _ => None,
    })?;
    Ok((labels, fields.properties()?))
}

fn edge(fields: &mut Fields) -> Result<Edge> {
    let label = fields.take("label", "a string", into_text)?;
    Ok((label, [fields.integer("from_node")?, fields.integer("to_node")?], fields.properties()?))
}

fn renumber(nodes: Vec<(i64, Node)>, edges: Vec<(i64, Edge)>) -> Result<Imported> {
    let node_ids: Vec<i64> = nodes.iter().map(|(id, _)| *id).collect();
    let edge_ids: Vec<i64> = edges.iter().map(|(id, _)| *id).collect();
    let nodes = (nodes.into_iter().zip(1..)).map(|((_, (labels, properties)), id)| NodeRecord {
        id: NodeId(id),
        labels,
        properties,
    });
    let edges = edges.into_iter().zip(1..).map(|((given, (label, ends, properties)), id)| {
        let [from, to] = ends.map(|end| match node_ids.binary_search(&end) {
            Ok(position) => Ok(NodeId(position as u32 + 1)),
            Err(_) => Err(shape(format!("edge {given} names node {end}, which the export lacks"))),
        });
        Ok(EdgeRecord { id: EdgeId(id), label, from: from?, to: to?, properties })
    });
    let graph = Snapshot {
        nodes: nodes.collect(),
        edges: edges.collect::<Result<_>>()?,
        next_node_id: node_ids.len() as u32 + 1,
        next_edge_id: edge_ids.len() as u32 + 1,
    };
    Ok(Imported { graph, node_ids, edge_ids })
}

struct Fields(Properties);

impl Fields {
    fn of(record: Value) -> Result<Self> {
        match record {
            Value::Map(fields) => Ok(Fields(fields)),
            _ => Err(shape("must be an object")),
        }
    }

    fn take<T>(&mut self, name: &str, kind: &str, get: fn(Value) -> Option<T>) -> Result<T> {
        self.0.remove(name).and_then(get).ok_or_else(|| shape(format!("needs \"{name}\", {kind}")))
    }

    fn integer(&mut self, name: &str) -> Result<i64> {
        self.take(name, "an integer", |value| match value {
            Value::Int(number) => Some(number),
            _ => None,
        })
    }

    fn properties(&mut self) -> Result<Properties> {
        self.take("properties", "an object", |value| match value {
            Value::Map(properties) => Some(properties),
            _ => None,
        })
    }
}

fn into_text(value: Value) -> Option<String> {
    match value {
        Value::Text(text) => Some(text),
        _ => None,
    }
}

fn shape(message: impl Into<String>) -> Error {
    Error::Shape(message.into())
}
