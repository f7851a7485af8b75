//! Memories and entries as labels and properties, and back again. Access counts are left out, so
//! that recalling changes no manifest.

use crate::layout::{Body, State};
use crate::memory::{Entry, Memory};
use crate::{Error, NodeId, NodeKind, Properties, Reader, Result, Uid, Value, Writer};

impl NodeKind {
    /// The kinds that belong to the memory layer.
    pub const OWNED: [NodeKind; 3] = [NodeKind::Memory, NodeKind::Persona, NodeKind::Trace];

    /// The one label that a node of this kind has; empty for a plain node.
    pub fn label(self) -> &'static str {
        match self {
            NodeKind::Plain => "",
            NodeKind::Memory => "Memory",
            NodeKind::Persona => "Persona",
            NodeKind::Trace => "Trace",
        }
    }
}

impl State {
    pub(crate) fn kind(self) -> Option<NodeKind> {
        match self {
            State::Live => Some(NodeKind::Plain),
            State::Memory => Some(NodeKind::Memory),
            State::Persona => Some(NodeKind::Persona),
            State::Trace => Some(NodeKind::Trace),
            State::Vacant | State::Removed | State::Invalid => None,
        }
    }
}

impl Body {
    pub(crate) fn into_view(self) -> (Vec<String>, Properties) {
        let (kind, fields) = match self {
            Body::Plain { labels, properties } => return (labels, properties),
            Body::Memory(memory) => (
                NodeKind::Memory,
                vec![
                    ("content", Some(Value::Text(memory.content))),
                    (
                        "entities",
                        Some(Value::List(memory.entities.into_iter().map(Value::Text).collect())),
                    ),
                    ("scope", Some(Value::Text(memory.scope))),
                    ("type", Some(Value::Text(memory.kind))),
                    ("importance", Some(Value::Float(memory.importance))),
                    ("timestamp", Some(Value::Int(memory.timestamp))),
                    ("occurred_at", Some(Value::Int(memory.occurred_at))),
                    ("deleted_at", memory.deleted_at.map(Value::Int)),
                    ("summary_level", Some(Value::Int(memory.summary_level.into()))),
                    ("author", memory.author.map(Value::Text)),
                    ("thread", memory.thread.map(Value::Text)),
                    ("key", memory.key.map(Value::Text)),
                    ("metadata", memory.metadata.map(Value::Map)),
                ],
            ),
            Body::Entry(entry) => (
                entry.kind,
                vec![
                    ("scope", entry.scope.map(Value::Text)),
                    ("key", entry.key.map(Value::Text)),
                    ("timestamp", Some(Value::Int(entry.timestamp))),
                    (
                        "memory_ids",
                        Some(Value::List(
                            entry.memory_ids.iter().map(|id| Value::Text(id.to_string())).collect(),
                        )),
                    ),
                    ("data", Some(Value::Map(entry.data))),
                ],
            ),
        };
        let present =
            fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        (vec![kind.label().to_owned()], present.collect())
    }

    /// `None` unless the labels and properties are exactly what a node of this kind shows.
    fn from_view(kind: NodeKind, labels: Vec<String>, properties: Properties) -> Option<Body> {
        if kind == NodeKind::Plain {
            return Some(Body::Plain { labels, properties });
        }
        let text = |name| properties.get(name).and_then(as_text);
        let int =
            |name| if let Some(&Value::Int(int)) = properties.get(name) { Some(int) } else { None };
        let map = |name| {
            if let Some(Value::Map(map)) = properties.get(name) { Some(map.clone()) } else { None }
        };
        let texts = |name| match properties.get(name)? {
            Value::List(items) => items.iter().map(as_text).collect::<Option<Vec<_>>>(),
            _ => None,
        };
        let body = match (kind, properties.get("importance")) {
            (NodeKind::Memory, Some(&Value::Float(importance))) if importance.is_finite() => {
                Body::Memory(Memory {
                    content: text("content")?,
                    entities: texts("entities")?,
                    scope: text("scope")?,
                    kind: text("type")?,
                    importance,
                    timestamp: int("timestamp")?,
                    occurred_at: int("occurred_at")?,
                    deleted_at: int("deleted_at"),
                    summary_level: int("summary_level")?.try_into().ok()?,
                    author: text("author"),
                    thread: text("thread"),
                    key: text("key"),
                    metadata: map("metadata"),
                    ..Memory::default()
                })
            }
            (NodeKind::Memory, _) => return None,
            _ => Body::Entry(Entry {
                id: Uid::default(),
                kind,
                scope: text("scope"),
                key: text("key"),
                timestamp: int("timestamp")?,
                memory_ids: texts("memory_ids")?
                    .iter()
                    .map(|id| id.parse().ok())
                    .collect::<Option<_>>()?,
                data: map("data")?,
            }),
        };
        // Going back catches every extra or mistyped property at once.
        (body.clone().into_view() == (labels, properties)).then_some(body)
    }
}

fn as_text(value: &Value) -> Option<String> {
    if let Value::Text(text) = value { Some(text.clone()) } else { None }
}

/// All that it takes to put a node of any kind in another file.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeParts {
    pub kind: NodeKind,
    pub uid: Uid,
    pub version: u64,
    pub labels: Vec<String>,
    pub properties: Properties,
    /// Only a memory has any.
    pub vectors: Vec<Vec<f32>>,
    /// The model that made them.
    pub model: Option<String>,
}

impl Reader {
    pub fn node_parts(&self, id: NodeId) -> Result<NodeParts> {
        let node = self.node(id)?.ok_or(Error::NodeNotFound(id))?;
        Ok(NodeParts {
            kind: node.kind,
            uid: node.uid,
            version: node.version,
            labels: node.labels,
            properties: node.properties,
            vectors: self.vectors(id)?,
            model: self.catalog.model.clone(),
        })
    }
}

impl Writer {
    /// Stores a node under its own uid. It fails before changing anything if the uid is known, the
    /// properties are not those of its kind, its key is taken, or its vectors do not fit the file's.
    pub fn add_node_parts(&mut self, parts: NodeParts) -> Result<NodeId> {
        let NodeParts { kind, uid, version, labels, properties, vectors, model } = parts;
        let invalid =
            |what: &str| Error::InvalidArgument(format!("the node with the uid {uid} {what}"));
        let body = Body::from_view(kind, labels, properties)
            .filter(|_| kind == NodeKind::Memory || vectors.is_empty())
            .ok_or_else(|| invalid(&format!("does not have the fields of a {kind:?} node")))?;
        if self.find_uid(uid)?.is_some() {
            return Err(invalid("is in the file already, or was erased from it"));
        }
        if let Body::Memory(memory) = &body {
            self.require_free_key(memory, None)?;
        }
        body.encode(self.next_node_id())?;
        self.accept_vectors(&vectors, model.as_deref())?;
        self.insert_node(uid, version, &body, &vectors)
    }

    /// Brings a node from another file, as `add_node_parts` does.
    pub fn copy_node(&mut self, source: &Reader, id: NodeId) -> Result<NodeId> {
        self.add_node_parts(source.node_parts(id)?)
    }
}
