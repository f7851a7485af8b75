//! Which sets a node belongs to. A facet is 96 bits of a keyed hash, so no index holds any text.

use std::hash::Hasher;

use loci_search::analysis::Analyzer;
use siphasher::sip128::{Hasher128, SipHasher13};

use crate::layout::codec::Encoder;
use crate::layout::{Body, NodeSlot};
use crate::memory::{Entry, Memory};
use crate::{NodeKind, Reader, Uid, Value};

/// The name of a set. Its low 32 bits are zero, and number the set's words in the tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Facet(pub u128);

impl Facet {
    pub const MEMORIES: Facet = Facet(1 << 32);
    const PERSONA: Facet = Facet(2 << 32);
    const TRACES: Facet = Facet(3 << 32);
    pub const FORGOTTEN: Facet = Facet(4 << 32);
    pub const WITHOUT_VECTOR: Facet = Facet(5 << 32);
    /// The one set that holds vector slots, not node ids.
    pub const FREE_VECTORS: Facet = Facet(6 << 32);

    fn from_hash(hash: u128) -> Facet {
        Facet(hash << 32)
    }

    /// All nodes of a kind that the memory layer owns.
    pub fn of_kind(kind: NodeKind) -> Facet {
        match kind {
            NodeKind::Persona => Facet::PERSONA,
            NodeKind::Trace => Facet::TRACES,
            NodeKind::Memory | NodeKind::Plain => Facet::MEMORIES,
        }
    }

    /// The tombstones of memories that had the key with this hash.
    pub fn erased_key(hash: Uid) -> Facet {
        Facet::from_hash(hash.0)
    }
}

/// What a facet is about. The numbers are part of the file format.
#[derive(Clone, Copy)]
pub enum Aspect {
    Label = 1,
    Property = 2,
    Scope = 3,
    Type = 4,
    Tag = 5,
    ScopeAndTag = 6,
    Author = 7,
    AuthorTerm = 8,
    Thread = 9,
    ScopeAndThread = 10,
    ScopeAndKey = 11,
    Metadata = 12,
    EntryScope = 13,
    EntryKey = 14,
    EntrySource = 15,
}

/// The same for values that are equal; `None` for one that holds a NaN, and so equals nothing.
fn canonical(value: &Value) -> Option<Value> {
    Some(match value {
        Value::Float(float) if float.is_nan() => return None,
        Value::Float(float) => Value::Float(float + 0.0),
        Value::List(items) => Value::List(items.iter().map(canonical).collect::<Option<_>>()?),
        Value::Map(entries) => Value::Map(
            entries
                .iter()
                .map(|(key, value)| Some((key.clone(), canonical(value)?)))
                .collect::<Option<_>>()?,
        ),
        _ => value.clone(),
    })
}

fn canonical_bytes(value: &Value) -> Option<Vec<u8>> {
    let mut out = Encoder::default();
    out.value(&canonical(value)?);
    Some(out.0)
}

impl Reader {
    pub(crate) fn facet<P: AsRef<[u8]>>(&self, aspect: Aspect, parts: &[P]) -> Facet {
        let mut hasher = SipHasher13::new_with_key(&self.meta.facet_key);
        hasher.write(&[aspect as u8]);
        for part in parts {
            hasher.write(&(part.as_ref().len() as u32).to_le_bytes());
            hasher.write(part.as_ref());
        }
        Facet::from_hash(hasher.finish128().as_u128())
    }

    pub(crate) fn label_facet(&self, label: &str) -> Facet {
        self.facet(Aspect::Label, &[label])
    }

    pub(crate) fn property_facet(
        &self,
        label: &str,
        property: &str,
        value: &Value,
    ) -> Option<Facet> {
        Some(self.facet(
            Aspect::Property,
            &[label.as_bytes(), property.as_bytes(), &canonical_bytes(value)?],
        ))
    }

    /// Only text, numbers and booleans are indexed.
    pub(crate) fn metadata_facet(&self, field: &str, value: &Value) -> Option<Facet> {
        match value {
            Value::Null | Value::List(_) | Value::Map(_) => None,
            _ => Some(self.facet(Aspect::Metadata, &[field.as_bytes(), &canonical_bytes(value)?])),
        }
    }

    pub(crate) fn conversation_of(&self, memory: &Memory) -> Option<Facet> {
        Some(self.facet(Aspect::ScopeAndThread, &[&memory.scope, memory.thread.as_ref()?]))
    }

    pub(crate) fn entry_scope_facet(&self, kind: NodeKind, scope: Option<&str>) -> Facet {
        self.facet(Aspect::EntryScope, &Vec::from_iter([kind.label()].into_iter().chain(scope)))
    }

    pub(crate) fn entry_key_facet(&self, entry: &Entry) -> Facet {
        let scope = self.entry_scope_facet(entry.kind, entry.scope.as_deref()).0.to_le_bytes();
        let key = entry.key.as_ref().map(String::as_bytes);
        self.facet(Aspect::EntryKey, &Vec::from_iter([&scope[..]].into_iter().chain(key)))
    }

    pub(crate) fn entry_source_facet(&self, memory: Uid) -> Facet {
        self.facet(Aspect::EntrySource, &[memory.0.to_le_bytes()])
    }

    /// Every set that a live node is in, sorted and distinct.
    pub(crate) fn facets_of(&self, body: &Body, slot: &NodeSlot) -> Vec<Facet> {
        let mut facets = Vec::with_capacity(8);
        match body {
            Body::Plain { labels, .. } => {
                facets.extend(labels.iter().map(|label| self.label_facet(label)))
            }
            Body::Memory(memory) => {
                facets.extend((slot.vector_count == 0).then_some(Facet::WITHOUT_VECTOR));
                self.memory_facets(memory, &mut self.analyzer.borrow_mut(), &mut facets);
            }
            Body::Entry(entry) => {
                facets.push(Facet::of_kind(entry.kind));
                facets.push(self.entry_scope_facet(entry.kind, entry.scope.as_deref()));
                facets.push(self.entry_key_facet(entry));
                facets.extend(entry.memory_ids.iter().map(|&id| self.entry_source_facet(id)));
            }
        }
        for (label, property) in &self.catalog.indexes {
            let facet = |value: &Value| self.property_facet(label, property, value);
            facets.extend(match body {
                Body::Plain { labels, properties } if labels.contains(label) => {
                    properties.get(property).and_then(facet)
                }
                Body::Plain { .. } => None,
                _ if slot.state.kind().is_none_or(|kind| kind.label() != label) => None,
                _ => body.clone().into_view().1.get(property).and_then(facet),
            });
        }
        facets.sort_unstable();
        facets.dedup();
        facets
    }

    fn memory_facets(&self, memory: &Memory, analyzer: &mut Analyzer, facets: &mut Vec<Facet>) {
        let scope = &memory.scope;
        facets.push(Facet::MEMORIES);
        facets.push(self.facet(Aspect::Scope, &[scope]));
        facets.push(self.facet(Aspect::Type, &[&memory.kind]));
        facets.extend(memory.deleted_at.map(|_| Facet::FORGOTTEN));
        for tag in &memory.entities {
            facets.push(self.facet(Aspect::Tag, &[tag]));
            facets.push(self.facet(Aspect::ScopeAndTag, &[scope, tag]));
        }
        if let Some(author) = &memory.author {
            facets.push(self.facet(Aspect::Author, &[author]));
            analyzer.analyze(author, |term| facets.push(self.facet(Aspect::AuthorTerm, &[term])));
        }
        facets.extend(memory.thread.iter().map(|thread| self.facet(Aspect::Thread, &[thread])));
        facets.extend(self.conversation_of(memory));
        facets.extend(memory.key.iter().map(|key| self.facet(Aspect::ScopeAndKey, &[scope, key])));
        let metadata = memory.metadata.iter().flatten();
        facets.extend(metadata.filter_map(|(field, value)| self.metadata_facet(field, value)));
    }
}
