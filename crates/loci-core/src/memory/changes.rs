//! The steps that a write is made of.

use serde::{Deserialize, Serialize};

use super::{AddMemory, Entry, GraphRecord, Link, Memory, RecordKind, Tombstone};
use crate::index::{Aspect, Facet};
use crate::json::present;
use crate::layout::{Body, State};
use crate::{Error, NodeId, NodeKind, Properties, Reader, Result, Uid, Writer};

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
#[allow(clippy::large_enum_variant, reason = "nearly every change is the large one")]
pub enum Change {
    Add(AddMemory),
    Forget {
        id: Uid,
    },
    Update {
        id: Uid,
        fields: MemoryPatch,
        version: Option<u64>,
    },
    SetVectors {
        id: Uid,
        #[serde(skip)]
        vectors: Vec<Vec<f32>>,
    },
    DropVectors {},
    Link {
        link: Link,
    },
    Entry {
        entry: Entry,
        #[serde(default)]
        replace: bool,
    },
    Graph {
        record: GraphRecord,
    },
    Erase(Tombstone),
    EraseScope {
        scope: String,
    },
    Clear {},
    Setting {
        name: String,
        value: Option<String>,
    },
}

/// New values for a memory's fields. The inner `None` is null.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct MemoryPatch {
    pub entities: Option<Vec<String>>,
    #[serde(rename = "type")]
    pub kind: Option<String>,
    pub importance: Option<f64>,
    pub timestamp: Option<i64>,
    pub occurred_at: Option<i64>,
    pub summary_level: Option<u32>,
    #[serde(deserialize_with = "present")]
    pub author: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub thread: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub key: Option<Option<String>>,
    #[serde(deserialize_with = "present")]
    pub metadata: Option<Option<Properties>>,
    #[serde(deserialize_with = "present")]
    pub deleted_at: Option<Option<i64>>,
}

impl MemoryPatch {
    pub fn apply(self, old: Memory) -> Memory {
        Memory {
            entities: self.entities.unwrap_or(old.entities),
            kind: self.kind.unwrap_or(old.kind),
            importance: self.importance.unwrap_or(old.importance),
            timestamp: self.timestamp.unwrap_or(old.timestamp),
            occurred_at: self.occurred_at.unwrap_or(old.occurred_at),
            summary_level: self.summary_level.unwrap_or(old.summary_level),
            author: self.author.unwrap_or(old.author),
            thread: self.thread.unwrap_or(old.thread),
            key: self.key.unwrap_or(old.key),
            metadata: self.metadata.unwrap_or(old.metadata),
            deleted_at: self.deleted_at.unwrap_or(old.deleted_at),
            ..old
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Status {
    Added,
    #[default]
    Updated,
    Unchanged,
    /// Refused because of a tombstone.
    Erased,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Outcome {
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Uid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sequence: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
}

impl Outcome {
    pub(crate) fn of(status: Status, id: Uid) -> Outcome {
        Outcome { status, id: Some(id), ..Outcome::default() }
    }
}

impl Reader {
    /// What adding a node gives when its uid is held already, or has a tombstone.
    pub(crate) fn outcome_if_known(&self, uid: Uid) -> Result<Option<Outcome>> {
        let status =
            |state| if state == State::Removed { Status::Erased } else { Status::Unchanged };
        Ok(self.find_uid(uid)?.map(|(_, slot)| Outcome::of(status(slot.state), uid)))
    }
}

impl Writer {
    /// Applies changes as they come, and gives each outcome to `report`. For many it is quicker
    /// than `apply`.
    pub fn apply_all<E: From<Error>>(
        &mut self,
        changes: impl Iterator<Item = Result<Change, E>>,
        model: Option<&str>,
        mut report: impl FnMut(Outcome),
    ) -> Result<(), E> {
        self.holding_vectors(|writer| {
            changes.into_iter().try_for_each(|change| {
                report(writer.apply(change?, model)?);
                Ok(())
            })
        })
    }

    /// `model` names what made the change's vectors.
    pub fn apply(&mut self, change: Change, model: Option<&str>) -> Result<Outcome> {
        let done = |()| Outcome::default();
        match change {
            Change::Add(add) => self.add_memory(add, model),
            Change::Forget { id } => {
                Ok(Outcome::of(self.forget(self.require_memory(id)?, self.now)?, id))
            }
            Change::Update { id, fields, version } => self.update(id, fields, version),
            Change::SetVectors { id, vectors } => self.set_vectors(id, &vectors, model),
            Change::DropVectors {} => self.drop_vectors().map(done),
            Change::Link { link } => self.put_link(link),
            Change::Entry { entry, replace } => self.put_entry(entry, replace),
            Change::Graph { record } => self.put_graph_record(record),
            Change::Erase(tombstone) => self.erase(tombstone),
            Change::EraseScope { scope } => self.erase_scope(&scope),
            Change::Clear {} => self.clear().map(done),
            Change::Setting { name, value } => self
                .edit_catalog(|catalog| match value {
                    Some(value) => drop(catalog.settings.insert(name, value)),
                    None => drop(catalog.settings.remove(&name)),
                })
                .map(done),
        }
    }

    pub(crate) fn forget(&mut self, id: NodeId, at: i64) -> Result<Status> {
        let memory = self.stored_memory(id.0)?;
        if memory.deleted_at.is_some() {
            return Ok(Status::Unchanged);
        }
        self.replace_body(id, &Body::Memory(Memory { deleted_at: Some(at), ..memory }), None)?;
        Ok(Status::Updated)
    }

    fn update(&mut self, uid: Uid, patch: MemoryPatch, version: Option<u64>) -> Result<Outcome> {
        let id = self.require_memory(uid)?;
        let memory = patch.apply(self.stored_memory(id.0)?);
        self.require_free_key(&memory, Some(id))?;
        self.replace_body(id, &Body::Memory(memory), version)?;
        Ok(Outcome::of(Status::Updated, uid))
    }

    fn set_vectors(
        &mut self,
        uid: Uid,
        vectors: &[Vec<f32>],
        model: Option<&str>,
    ) -> Result<Outcome> {
        let Some((id, mut slot)) = self.find_memory(uid)? else {
            return Ok(Outcome::of(Status::Erased, uid));
        };
        self.accept_vectors(vectors, model)?;
        self.store_vectors(id, &mut slot, self.encode_vectors(vectors))?;
        self.set_node_slot(id, slot)?;
        match vectors.is_empty() {
            true => self.add_to_set(Facet::WITHOUT_VECTOR, id.0)?,
            false => self.remove_from_set(Facet::WITHOUT_VECTOR, id.0)?,
        }
        Ok(Outcome::of(Status::Updated, uid))
    }

    fn put_entry(&mut self, entry: Entry, replace: bool) -> Result<Outcome> {
        let uid = entry.id;
        if !matches!(entry.kind, NodeKind::Persona | NodeKind::Trace) {
            return Err(Error::InvalidArgument("an entry is a Persona or a Trace".into()));
        }
        if let Some(outcome) = self.outcome_if_known(uid)? {
            return Ok(outcome);
        }
        if replace {
            self.remove_all(self.entry_key_facet(&entry))?;
        }
        self.insert_node(uid, self.version_after(0), &Body::Entry(entry), &[])?;
        Ok(Outcome::of(Status::Added, uid))
    }

    fn remove_all(&mut self, facet: Facet) -> Result<usize> {
        let ids = self.members(facet)?;
        ids.iter().try_for_each(|&id| self.remove_node(NodeId(id))).map(|()| ids.len())
    }

    fn erase(&mut self, Tombstone { of, id: uid, key_hash }: Tombstone) -> Result<Outcome> {
        let mut count = 0;
        match of {
            RecordKind::Node => match self.find_uid(uid)? {
                None => self.insert_tombstone(uid, key_hash)?,
                Some((id, slot)) => {
                    if slot.state.is_live() {
                        self.remove_node(id)?;
                        count = 1;
                    }
                    self.keep_key_hash(id, key_hash)?;
                }
            },
            RecordKind::Edge => match self.find_edge(uid)? {
                None => self.insert_edge_tombstone(uid)?,
                Some(id) if self.edge_slot(id)?.state.is_live() => {
                    self.remove_edge(id)?;
                    count = 1;
                }
                Some(_) => {}
            },
        }
        if count > 0 {
            self.reader.pager.scrub_on_commit();
        }
        Ok(Outcome { count: Some(count), ..Outcome::of(Status::Updated, uid) })
    }

    fn erase_scope(&mut self, scope: &str) -> Result<Outcome> {
        let count = self.remove_all(self.facet(Aspect::Scope, &[scope]))?;
        for kind in [NodeKind::Persona, NodeKind::Trace] {
            self.remove_all(self.entry_scope_facet(kind, Some(scope)))?;
        }
        self.reader.pager.scrub_on_commit();
        Ok(Outcome { count: Some(count), ..Outcome::default() })
    }
}
